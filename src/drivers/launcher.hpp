#pragma once

#include <map>
#include <optional>
#include <string>

namespace ninefold {

/// What a launcher has told this process about its job.
struct Launch {
  int rank = 0;
  int ranks = 0;           ///< at least so many; 0 if only MPI can tell
  bool serves_mpi = true;  ///< it offers PMI or PMIx, through which the ranks find each other

  /// Whether there are other ranks for certain.
  [[nodiscard]] bool several() const { return ranks > 1 || rank > 0; }
};

using Environment = std::map<std::string, std::string>;

[[nodiscard]] Environment process_environment();

/// Nothing for a process that is alone, or has NINEFOLD_ALONE set. One variable by itself is taken
/// for a stray: every launcher sets several.
[[nodiscard]] std::optional<Launch> find_launch(const Environment& environment);

/// Throws an error that says why the ranks cannot share the work, and what to do.
[[noreturn]] void refuse_launch(const std::string& cause_and_remedy);

}  // namespace ninefold
