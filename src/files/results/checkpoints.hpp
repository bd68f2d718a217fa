#pragma once

#include <filesystem>
#include <string>

#include "case/case.hpp"
#include "files/results/output_folder.hpp"
#include "lattice/structure.hpp"

namespace ninefold {

/// Differs, but for a chance of 1 in 2^64, for runs whose solutions may differ: it covers the
/// release, the case, its files, the meshes made from it and the solver's options.
[[nodiscard]] std::string fingerprint(const Case& input, const Structure& structure,
                                      const SolverOptions& solver);

/// The solved frequencies of one case, a file each.
class Checkpoints {
 public:
  Checkpoints(const WorkFolders& work, const std::string& fingerprint)
      : folder_(work.checkpoints() / fingerprint) {}

  /// Makes the folder, and returns a byte for each of `count` frequencies: 1 where an earlier run
  /// has left it whole. Says what it found.
  [[nodiscard]] std::string open(Index count, Observer& observer) const;

  /// The disk that those from an earlier run take.
  [[nodiscard]] double bytes() const;

  [[nodiscard]] std::filesystem::path file(Index frequency_index) const {
    return folder_ / (std::to_string(frequency_index) + ".h5");
  }

 private:
  std::filesystem::path folder_;
};

}  // namespace ninefold
