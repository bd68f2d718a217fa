#pragma once

#include "lattice/structure.hpp"

namespace ninefold {

/// The copies of an infinite array's cell that are so near it that their blocks are integrated.
struct NearCopies {
  /// The cell itself, then one of each two that lie opposite.
  std::vector<Site> offsets;
  double others_from_m = 0;  ///< no other copy is nearer, seen from above

  /// Throws InputError if they are too many.
  explicit NearCopies(const Structure& cell);
};

}  // namespace ninefold
