#pragma once

#include <optional>

#include "lattice/structure.hpp"

namespace ninefold {

/// A triangle of one array inside a body of another. Its template cannot know that medium.
struct Intrusion {
  int guest, host;  ///< arrays
  int medium;
  Vec3 position;
};

/// Tries every triangle, or in a large structure an even sample with at least one of each part.
[[nodiscard]] std::optional<Intrusion> find_intrusion(const Structure& structure);

}  // namespace ninefold
