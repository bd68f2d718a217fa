#pragma once

#include "lattice/structure.hpp"

namespace ninefold {

/// Bytes of the impedance matrix in the paper's three forms.
struct StorageSizes {
  double full = 0;         ///< every entry of the welded mesh's matrix
  double semi_sparse = 0;  ///< the first Toeplitz level of the cells' matrix, and all the rest
  double sparse = 0;       ///< each distinct block once, before distant ones are compressed
};

[[nodiscard]] StorageSizes storage_sizes(const Structure& structure);

}  // namespace ninefold
