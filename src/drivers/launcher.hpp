#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace ninefold {

/// What a launcher has told this process about its job.
struct Launch {
  int rank = 0;
  int ranks = 0;           ///< at least so many; 0 if only MPI can tell
  bool serves_mpi = true;  ///< it offers PMI or PMIx, through which the ranks find each other
  std::string id;          ///< shared by its ranks and by no other launch; empty if there is none
};

using Environment = std::map<std::string, std::string>;

[[nodiscard]] Environment process_environment();

/// Nothing for a process that is alone, or has NINEFOLD_ALONE set. One variable by itself is taken
/// for a stray: every launcher sets several.
[[nodiscard]] std::optional<Launch> find_launch(const Environment& environment);

/// Reserves a folder of results for one of a launch's ranks that work apart. The folder's lock
/// would let in a rank that comes after the first has ended, or any rank on a file system with no
/// locks.
class FolderClaim {
 public:
  /// Throws if another rank of this launch has the folder. Does nothing if the launch has no id, or
  /// the folder cannot be written to.
  FolderClaim(const std::filesystem::path& folder, const std::optional<Launch>& launch);
  FolderClaim(const FolderClaim&) = delete;
  FolderClaim& operator=(const FolderClaim&) = delete;
  /// Removes the claim and the empty folders that it made, unless it is kept.
  ~FolderClaim();

  /// Leaves the claim in the folder, until that of another launch replaces it.
  void keep();

 private:
  std::filesystem::path link_;               ///< empty if this made none
  std::vector<std::filesystem::path> made_;  ///< the innermost first
};

}  // namespace ninefold
