#pragma once

#include <optional>

#include "lattice/block_source.hpp"
#include "toeplitz/tiers.hpp"
#include "tuning/cost_model.hpp"

namespace ninefold {

/// One tier above 0, in the matrix scaled to a unit diagonal.
struct DistantTier {
  /// For each coupling; nothing where the bases do not hold its block.
  std::vector<std::optional<Matrix>> cores;
  std::vector<RealMatrix> bases;  ///< orthonormal, for each component
};

/// `scales` are 1 / sqrt|Z_ii|. Advances `progress` by `distant_share` of the source's work.
[[nodiscard]] DistantTier fill_distant_tier(const BlockSource& source,
                                            const std::vector<Coupling>& couplings,
                                            const std::vector<std::vector<double>>& scales,
                                            double compression, Progress& progress);

/// The share of a whole block's work that a distant one is expected to take.
constexpr double distant_share(double compression) {
  return takes_factored(compression) ? tuning::point_work : 1;
}

}  // namespace ninefold
