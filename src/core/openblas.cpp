#include "core/openblas.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <mutex>
#include <set>

#include "core/text.hpp"

// Null with another BLAS.
extern "C" {
[[gnu::weak]] int openblas_get_parallel();
[[gnu::weak]] int openblas_get_num_threads();
[[gnu::weak]] void openblas_set_num_threads(int count);
[[gnu::weak]] char* openblas_get_corename();
[[gnu::weak]] char* openblas_get_config();
[[gnu::weak]] int blas_thread_shutdown_();  // NOLINT(readability-identifier-naming)
}

namespace ninefold {
namespace {

bool is_pthread_build() { return openblas_get_parallel != nullptr && openblas_get_parallel() == 1; }

std::mutex limits_mutex;
std::multiset<int> limits;
int threads_without_limits = 0;

void apply_limits() {
  const int threads = limits.empty() ? threads_without_limits : *limits.begin();
  // Even a call that changes nothing would start the threads that end_blas_threads ended.
  if (threads != openblas_get_num_threads()) openblas_set_num_threads(threads);
}

VectorSet offered_vectors() {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512vl")) return VectorSet::avx512;
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return VectorSet::avx2;
  if (__builtin_cpu_supports("avx")) return VectorSet::avx;
#endif
  return VectorSet::older;
}

}  // namespace

BlasThreadLimit::BlasThreadLimit(int threads, bool may_raise) : threads_(threads) {
  if (!is_pthread_build()) return;
  const std::scoped_lock lock(limits_mutex);
  if (limits.empty()) threads_without_limits = openblas_get_num_threads();
  if (!may_raise) threads_ = std::min(threads, threads_without_limits);
  limits.insert(threads_);
  apply_limits();
}

BlasThreadLimit::~BlasThreadLimit() {
  if (!is_pthread_build()) return;
  const std::scoped_lock lock(limits_mutex);
  limits.erase(limits.find(threads_));
  apply_limits();
}

void end_blas_threads() {
  if (!is_pthread_build() || blas_thread_shutdown_ == nullptr) return;
  openblas_set_num_threads(1);
  blas_thread_shutdown_();
}

std::string slow_blas_warning(std::string_view core, VectorSet offered, bool switchable) {
  struct Kernels {
    std::string_view instructions, best_core, cores;
  };
  // By VectorSet. The kernels for AMD's Excavator, which has AVX2, are the best that it can get.
  static constexpr std::array<Kernels, 4> kernels{
      {{"SSE", "",
        " katmai coppermine northwood prescott banias atom core2 penryn dunnington nehalem athlon "
        "opteron opteron_sse3 barcelona nano bobcat generic "},
       {"AVX", "Sandybridge", " sandybridge bulldozer piledriver steamroller "},
       {"AVX2", "Haswell", " haswell zen excavator "},
       {"AVX-512", "SkylakeX", ""}}};
  const Kernels& best = kernels[static_cast<int>(offered)];
  for (const Kernels* used = kernels.data(); used != &best; ++used) {
    if (used->cores.find(" " + lower_case(core) + " ") == std::string_view::npos) continue;
    return fmt::format(
        "OpenBLAS uses its {} kernels ({}) on a processor that has {}, which slows the solver. {}",
        core, used->instructions, best.instructions,
        switchable ? fmt::format("Set OPENBLAS_CORETYPE={} in the environment, or install a newer "
                                 "OpenBLAS.",
                                 best.best_core)
                   : "Install an OpenBLAS that is built for this processor, or with DYNAMIC_ARCH.");
  }
  return {};
}

std::string slow_blas_warning() {
  if (openblas_get_corename == nullptr || openblas_get_config == nullptr) return {};
  const std::string_view config = openblas_get_config();
  return slow_blas_warning(openblas_get_corename(), offered_vectors(),
                           config.find("DYNAMIC_ARCH") != std::string_view::npos);
}

}  // namespace ninefold
