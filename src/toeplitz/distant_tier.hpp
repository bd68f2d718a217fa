#pragma once

#include "efie/block_integrator.hpp"
#include "toeplitz/block_store.hpp"

namespace ninefold {

/// The blocks of one tier above 0, and the basis U of each component.
struct DistantTier {
  std::vector<BlockStore::Block> blocks;
  std::vector<RealMatrix> bases;
};

/// Fills and compresses the `couplings`' blocks. One that its bases do not hold is kept whole, in
/// tier 0. `scales` are those of BlockStore. Advances `progress` by the integrator's work.
[[nodiscard]] DistantTier fill_distant_tier(const BlockIntegrator& integrator, int tier,
                                            const std::vector<Coupling>& couplings,
                                            const std::vector<std::vector<double>>& scales,
                                            const FillOptions& options, Progress& progress);

/// Whether equivalent points can be accurate enough to stand in for quadrature.
[[nodiscard]] bool has_points(const FillOptions& options);

/// The share of a block's work by quadrature that a distant one is expected to take.
[[nodiscard]] double distant_share(const FillOptions& options, int tier);

}  // namespace ninefold
