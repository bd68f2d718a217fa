#pragma once

#include <vector>

#include "toeplitz/entries.hpp"

namespace ninefold {

/// The first Toeplitz level: `count` rows (or columns) of the lattice with the same `size` unknowns
/// and loads. The rest are the end margins and whatever else does not repeat.
struct SlabShape {
  Index count = 0, size = 0, rest = 0;

  /// Of the Levinson recursion and the Schur complement.
  [[nodiscard]] double flops() const;
  /// Of solving for one excitation.
  [[nodiscard]] double solve_flops() const;
  [[nodiscard]] double bytes() const;
};

struct Slabs {
  SlabShape shape;
  std::vector<Unknown> unknowns;  ///< slab after slab, then the rest
};

/// The cheapest way to cut the structure into slabs.
[[nodiscard]] Slabs find_slabs(const Structure& structure);

/// About the shape of `find_slabs`, from the counts alone.
[[nodiscard]] SlabShape estimate_slabs(const Structure& structure);

}  // namespace ninefold
