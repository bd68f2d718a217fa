#pragma once

#include <vector>

#include "lattice/structure.hpp"

namespace ninefold {

/// A smaller array of the same components, in which every part has the neighbours and gaps that it
/// has in the whole.
struct Excerpt {
  static constexpr int dropped = -1;

  Structure structure;
  std::vector<int> part_map;  ///< for each part of the whole, that of `structure` or `dropped`
};

/// Of each run of like columns of the lattice, and of like rows, it keeps `run` (at least 4), and
/// closes up the rest. Several arrays stay whole along an axis where that could drive one into
/// another.
[[nodiscard]] Excerpt excerpt_of(const Structure& whole, int run);

/// The parts of that excerpt, without the work of making it.
[[nodiscard]] Index excerpt_size(const Structure& whole, int run);

}  // namespace ninefold
