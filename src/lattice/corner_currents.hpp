#pragma once

#include <vector>

#include "lattice/structure.hpp"

namespace ninefold {

/// The current [A] of each corner function of a part, for one row of `currents`.
[[nodiscard]] inline std::vector<Complex> corner_currents(const Structure& structure,
                                                          const Part& part,
                                                          ConstMatrixView currents, Index row) {
  const Component& component = structure.component_of(part);
  std::vector<Complex> corners(3 * component.mesh.triangles.size());
  for (Index f = part.first; const auto& [plus, minus] : component.functions) {
    const Complex current = currents(row, f++);
    corners[plus] += current;
    if (minus != Function::none) corners[minus] -= current;
  }
  return corners;
}

}  // namespace ninefold
