#include "core/parallel.hpp"

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <numeric>

#include "core/openblas.hpp"

namespace ninefold {

void set_thread_count(int count) { omp_set_num_threads(count); }

int thread_count() { return omp_get_max_threads(); }

int thread_number() { return omp_get_level() == 0 ? 0 : omp_get_ancestor_thread_num(1); }

void parallel_for(Index count, const std::function<void(Index)>& body) {
  if (count <= 1 || omp_get_level() > 0) {
    for (Index i = 0; i < count; ++i) body(i);
    return;
  }
  const BlasThreadLimit serial_blas(1);
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
#pragma omp parallel for schedule(dynamic)
  for (Index i = 0; i < count; ++i) {
    if (failed) continue;
    try {
      body(i);
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

void parallel_ranges(Index count, Index chunk, const std::function<void(Index, Index)>& body) {
  parallel_for((count + chunk - 1) / chunk,
               [&](Index i) { body(i * chunk, std::min(count, (i + 1) * chunk)); });
}

void parallel_jobs(const std::vector<double>& work, const std::function<void(Index)>& body) {
  std::vector<Index> jobs(work.size());
  std::iota(jobs.begin(), jobs.end(), 0);
  std::ranges::stable_sort(jobs, std::greater(), [&](Index job) { return work[job]; });
  double left = std::accumulate(work.begin(), work.end(), 0.0);
  Index alone = 0;
  for (; alone < std::ssize(jobs) && work[jobs[alone]] * thread_count() > 1.1 * left; ++alone) {
    body(jobs[alone]);
    left -= work[jobs[alone]];
  }
  parallel_for(std::ssize(jobs) - alone, [&](Index i) { body(jobs[alone + i]); });
}

}  // namespace ninefold
