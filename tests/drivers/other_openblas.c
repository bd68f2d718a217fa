/* Preloaded, this makes the system's OpenBLAS look like a pthread build with seven threads and the
   oldest kernels. At exit it prints the most threads that a product would have used, outside
   and inside parallel loops. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <omp.h>
#include <stdio.h>

static int threads = 7, ended;
static _Atomic int most[2];

int openblas_get_parallel(void) { return 1; }
int openblas_get_num_threads(void) { return threads; }
void openblas_set_num_threads(int count) { threads = count, ended = 0; }
int blas_thread_shutdown_(void) { return ended = 1; }
const char* openblas_get_corename(void) { return "Prescott"; }
const char* openblas_get_config(void) { return "OpenBLAS DYNAMIC_ARCH"; }

static void* counted(const char* name) {
  const int inside = omp_get_level() > 0;
  if (threads > most[inside]) most[inside] = threads;
  return dlsym(dlopen("libopenblas.so.0", RTLD_NOW), name);
}

void cblas_zgemm(int order, int op_a, int op_b, int m, int n, int k, void* alpha, void* a, int lda,
                 void* b, int ldb, void* beta, void* c, int ldc) {
  __typeof__(&cblas_zgemm) real = counted("cblas_zgemm");
  real(order, op_a, op_b, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc);
}

void cblas_dgemm(int order, int op_a, int op_b, int m, int n, int k, double alpha, void* a, int lda,
                 void* b, int ldb, double beta, void* c, int ldc) {
  __typeof__(&cblas_dgemm) real = counted("cblas_dgemm");
  real(order, op_a, op_b, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc);
}

__attribute__((destructor)) static void report(void) {
  printf("{\"outside\": %d, \"inside\": %d, \"at_exit\": %d, \"ended\": %s}\n", most[0], most[1],
         threads, ended ? "true" : "false");
}
