#include "drivers/options.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/parallel.hpp"
#include "core/text.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {

void apply_options(const RunOptions& options, Case& input) {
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
  }
  if (!(options.memory_bytes >= 0))
    throw InputError("--memory", "this must be a size, such as 8GB.");
  if (options.memory_bytes > 0) input.solver.memory_bytes = options.memory_bytes;
}

ThreadScope::ThreadScope(int threads) : before_(thread_count()) {
  constexpr int most = 1024;
  if (threads < 0 || threads > most) {
    throw InputError(
        "--threads",
        fmt::format("{} is out of range. Give 1 to {}, or 0 for all cores.", threads, most));
  }
  if (threads > 0) set_thread_count(threads);
}

ThreadScope::~ThreadScope() { set_thread_count(before_); }

}  // namespace ninefold
