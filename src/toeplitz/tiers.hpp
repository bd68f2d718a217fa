#pragma once

#include <optional>

#include "lattice/block_source.hpp"
#include "lattice/couplings.hpp"
#include "toeplitz/core.hpp"
#include "tuning/cost_model.hpp"
#include "tuning/cutoffs.hpp"

namespace ninefold {

/// A store's `compression` is what a distant block may lose in the matrix scaled to a unit
/// diagonal; 0 keeps all whole. This says whether FactoredBlocks can be accurate enough for it.
/// Only then does it pay to group components.
constexpr bool takes_factored(double compression) {
  return compression > tuning::points_from_cutoff;
}

/// Blocks are graded by distance. Tier 0 is kept whole; each further one has its own, smaller
/// bases.
inline constexpr int tier_count = 3, far_tier = 2;

/// How many times these `functions` a finely meshed component counts as having: from 1 to 2.
[[nodiscard]] inline double fineness(const Component& component, double functions) {
  return std::clamp(component.size() / functions, 1.0, tuning::most_fineness);
}

/// The tier that a coupling's distance allows.
[[nodiscard]] inline int tier_of(const Structure& structure, const Coupling& coupling) {
  double size_m = 0, nearer = 1;
  for (const int index : {coupling.row, coupling.column}) {
    const Component& component = structure.components[index];
    if (component.size() >
        tuning::compressed_functions + tuning::functions_per_part * component.part_count)
      return 0;
    size_m = std::max(size_m, norm(component.bounds.size()));
    nearer = std::max(nearer, fineness(component, tuning::near_functions));
  }
  const double sizes = separation(structure, coupling) / size_m;
  return sizes > tuning::far_sizes ? 2 : sizes * nearer > tuning::near_sizes ? 1 : 0;
}

/// Whether the spectra of a pair of components are too large to keep for the products that they
/// save. `saving` is the count of block products without them, over that with them.
constexpr bool has_dear_spectra(double entries, double saving, double expected_rows) {
  return entries > tuning::dear_spectra && saving < tuning::least_spectra_saving &&
         expected_rows < tuning::few_products;
}

/// The rows that a product takes at once. Their spectra need several times their own memory.
constexpr Index pass_rows(double coefficients) {
  constexpr Index tile = 8;  // of `multiply_thin`
  const double rows = std::clamp(tuning::pass_coefficients / coefficients, tuning::least_pass_rows,
                                 tuning::most_pass_rows);
  return static_cast<Index>(rows) / tile * tile;
}

/// One tier above 0, in the matrix scaled to a unit diagonal.
struct DistantTier {
  /// For each coupling; nothing where the bases do not hold its block.
  std::vector<std::optional<Core>> cores;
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
