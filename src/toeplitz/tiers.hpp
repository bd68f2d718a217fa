#pragma once

#include "lattice/couplings.hpp"

namespace ninefold {

struct FillOptions {
  /// Relative accuracy of the integral over one pair of triangles.
  double quadrature = 1e-5;
  /// What a distant block may lose, in the matrix scaled to a unit diagonal; 0 keeps all whole.
  double compression = 0;

  /// Whether equivalent points can be accurate enough to stand in for quadrature. Only then does it
  /// pay to group components.
  [[nodiscard]] bool has_points() const { return compression > 2e-7; }
};

/// Blocks are graded by distance. Tier 0 is kept whole; each further one has its own, smaller
/// bases.
inline constexpr int tier_count = 3;

/// The tier that a coupling's distance allows.
[[nodiscard]] inline int tier_of(const Structure& structure, const Coupling& coupling) {
  double size_m = 0;
  for (const int index : {coupling.row, coupling.column}) {
    const Component& component = structure.components[index];
    // The basis of a large body would cost more than it saves.
    if (component.size() > 1000 + 100 * Index{component.part_count}) return 0;
    size_m = std::max(size_m, norm(component.bounds.size()));
  }
  const double sizes = separation(structure, coupling) / size_m;
  return sizes > 3 ? 2 : sizes > 0.8 ? 1 : 0;
}

}  // namespace ninefold
