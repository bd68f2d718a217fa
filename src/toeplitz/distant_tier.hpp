#pragma once

#include <optional>

#include "physics/block_integrator.hpp"
#include "toeplitz/tiers.hpp"

namespace ninefold {

/// One tier above 0, in the matrix scaled to a unit diagonal.
struct DistantTier {
  /// For each coupling; nothing where the bases do not hold its block.
  std::vector<std::optional<Matrix>> cores;
  std::vector<RealMatrix> bases;  ///< orthonormal, for each component
};

/// `scales` are 1 / sqrt|Z_ii|. Advances `progress` by `distant_share` of the integrator's work.
[[nodiscard]] DistantTier fill_distant_tier(const BlockIntegrator& integrator,
                                            const std::vector<Coupling>& couplings,
                                            const std::vector<std::vector<double>>& scales,
                                            const FillOptions& options, Progress& progress);

/// The share of a block's work by quadrature that a distant one is expected to take.
[[nodiscard]] inline double distant_share(const FillOptions& options) {
  return options.has_points() ? 0.02 : 1;
}

}  // namespace ninefold
