#pragma once

#include "lattice/couplings.hpp"

namespace ninefold {

/// Bytes of the impedance matrix in the paper's three forms.
struct StorageSizes {
  double full = 0;         ///< every entry of the welded mesh's matrix
  double semi_sparse = 0;  ///< the first Toeplitz level of the cells' matrix, and all the rest
  double sparse = 0;       ///< each distinct block once, before distant ones are compressed
};

[[nodiscard]] inline StorageSizes storage_sizes(const Structure& structure) {
  double sparse = 0;
  for_each_coupling(structure, [&](const Coupling& coupling) {
    sparse += static_cast<double>(structure.components[coupling.row].size()) *
              structure.components[coupling.column].size();
  });
  // A row of cells against every row, then the margins against everything.
  double cells = 0, first_level = 0;
  for (const Component& row : structure.components) {
    if (!row.is_cell()) continue;
    cells += static_cast<double>(row.size()) * row.part_count;
    for (const Component& column : structure.components) {
      if (!column.is_cell() || &column < &row) continue;
      const int rows = &column == &row ? row.extent.y : row.extent.y + column.extent.y - 1;
      first_level +=
          static_cast<double>(rows) * row.size() * row.extent.x * column.size() * column.extent.x;
    }
  }
  const double all = static_cast<double>(structure.coefficients());
  constexpr double entry = sizeof(Complex);
  return {entry * square(static_cast<double>(structure.unknowns())),
          entry * (first_level + (all - cells) * all), entry * sparse};
}

}  // namespace ninefold
