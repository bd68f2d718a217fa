#pragma once

#include <optional>
#include <thread>

#include "case/case.hpp"
#include "core/openblas.hpp"
#include "ninefold/run.hpp"

/// What the options of a command do.
namespace ninefold {

/// Puts the solver, tolerance and memory of the options in place of the case's. Throws InputError
/// for an option that is out of range.
void apply_options(const RunOptions& options, Case& input, Observer& observer);

/// Says so if BLAS uses older kernels than the processor allows. It is a note, since warnings are
/// about the case and are stored with its results.
void note_slow_blas(Observer& observer);

/// Lowers the number of threads to one of `sharers` equal shares of the cores that this process may
/// use, unless OMP_NUM_THREADS gives the number.
void fit_threads_to_cores(int sharers = 1);

/// Sets the number of threads for its lifetime, also BLAS's, and keeps them from spinning on shared
/// cores. 0 stands for the present number, as `fit_threads_to_cores` leaves it.
class ThreadScope {
 public:
  explicit ThreadScope(int threads);
  ThreadScope(const ThreadScope&) = delete;
  ThreadScope& operator=(const ThreadScope&) = delete;
  ~ThreadScope();

 private:
  int before_;
  std::optional<BlasThreadLimit> blas_;
  std::jthread watch_;
};

}  // namespace ninefold
