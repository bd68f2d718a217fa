#pragma once

#include <filesystem>
#include <memory>

#include "solvers/system.hpp"
#include "tuning/cutoffs.hpp"

namespace ninefold {

struct SkeletonOptions {
  /// What a box's coupling to the outside may lose, in the matrix scaled to a unit diagonal.
  double cutoff = 1e-3;
  bool single_precision = false;
  /// For each function of each component, the current by which the matrix is scaled in place of
  /// 1 / sqrt|Z_ii|, if that is known. Weak functions then need less of the skeletons.
  std::vector<std::vector<double>> currents;
  /// Only single parts have a skeleton; far blocks, and loads across a wall, count as zero.
  bool is_local = false;
  /// [B] Once the factors take more, the rest go to files in the folder.
  double most_held_bytes = Bounds::infinity;
  std::filesystem::path spill_folder;
  /// If it is given, processes that factorise the same matrix divide its boxes of so many unknowns
  /// or more; see SharedJobs.
  std::filesystem::path shared_folder;
  double least_shared_box = tuning::least_shared_box;
};

/// A box of so many parts has this many times the cut-off, since such boxes are fewer.
[[nodiscard]] inline double loosening(int parts) { return std::pow(parts, tuning::box_loosening); }

/// An approximate inverse by recursive skeletonisation: an interpolative decomposition splits each
/// box's unknowns into a skeleton and a redundant rest, which is eliminated. Each kind of box is
/// factorised once.
[[nodiscard]] std::unique_ptr<LinearOperator> skeletonise(const System& system,
                                                          const SkeletonOptions& options,
                                                          Observer& observer);

}  // namespace ninefold
