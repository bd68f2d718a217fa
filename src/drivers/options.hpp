#pragma once

#include "case/case.hpp"
#include "ninefold/run.hpp"

/// What the options of a command do.
namespace ninefold {

/// Puts the solver, tolerance and memory of the options in place of the case's. Throws InputError
/// for an option that is out of range.
void apply_options(const RunOptions& options, Case& input);

/// Sets the number of threads for its lifetime; 0 leaves it as it is.
class ThreadScope {
 public:
  explicit ThreadScope(int threads);
  ThreadScope(const ThreadScope&) = delete;
  ThreadScope& operator=(const ThreadScope&) = delete;
  ~ThreadScope();

 private:
  int before_;
};

}  // namespace ninefold
