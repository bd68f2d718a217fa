#include "drivers/options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "core/contention.hpp"
#include "core/control_group.hpp"
#include "core/machine.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {

void apply_options(const RunOptions& options, Case& input, Observer& observer) {
  if (options.solver) {
    const auto* name = std::ranges::find(method_names, lower_case(*options.solver));
    if (name == method_names.end()) {
      throw InputError(
          "--solver", fmt::format("{} is not known.{} Use {}.", in_quotes(*options.solver),
                                  suggestion(*options.solver, method_names), listed(method_names)));
    }
    input.solver.method = static_cast<Method>(name - method_names.begin());
  }
  if (options.tolerance) {
    if (!(*options.tolerance >= min_tolerance && *options.tolerance <= max_tolerance)) {
      throw InputError("--tolerance",
                       fmt::format("{} is out of range. Give a value from {} to {}.",
                                   *options.tolerance, min_tolerance, max_tolerance));
    }
    input.solver.tolerance = *options.tolerance;
    if (input.mesh_tolerance && *options.tolerance > *input.mesh_tolerance) {
      observer.warning(
          fmt::format("--tolerance: {:g} is looser than the mesh's tolerance, so S may err by more "
                      "than {:g}. This option is the solver's; the mesh's is in [mesh].",
                      *options.tolerance, *input.mesh_tolerance));
    }
  }
  if (!(options.memory_bytes >= 0))
    throw InputError("--memory", "this must be a size, such as 8GB.");
  if (options.memory_bytes > 0) input.solver.memory_bytes = options.memory_bytes;
}

void note_slow_blas(Observer& observer) {
  if (const std::string text = slow_blas_warning(); !text.empty()) observer.note(text);
}

void fit_threads_to_cores(int sharers) {
  if (std::getenv("OMP_NUM_THREADS") != nullptr) return;
  // Ranks share the machine and the quota, but a launcher may bind each to cores of its own.
  const double cores =
      std::min<double>(std::thread::hardware_concurrency(), std::ceil(control_group_cores()));
  const int share = std::min(static_cast<int>(cores) / sharers, allowed_cores());
  set_thread_count(std::clamp(share, 1, thread_count()));
}

ThreadScope::ThreadScope(int threads) : before_(thread_count()) {
  constexpr int most = 1024;
  if (threads < 0 || threads > most) {
    throw InputError(
        "--threads",
        fmt::format("{} is out of range. Give 1 to {}, or 0 for all cores.", threads, most));
  }
  threads > 0 ? set_thread_count(threads) : fit_threads_to_cores();
  blas_.emplace(thread_count(), threads > 0);
  if (thread_count() > 1) watch_ = watch_for_contention();
}

ThreadScope::~ThreadScope() { set_thread_count(before_); }

}  // namespace ninefold
