#pragma once

#include "lattice/structure.hpp"

namespace ninefold {

/// The copies of an infinite array's cell that are so near it that their blocks are integrated.
struct NearCopies {
  /// The cell itself, then one of each two that lie opposite.
  std::vector<Site> offsets;
  double others_from_m = 0;  ///< no other copy is nearer, seen from above

  /// For so many directions at each frequency. Throws InputError if the copies are too many.
  NearCopies(const Structure& cell, Index directions);
};

}  // namespace ninefold
