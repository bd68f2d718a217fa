#pragma once

#include <vector>

#include "lattice/structure.hpp"

namespace ninefold {

/// Edges on which the same parts meet, wherever in the structure they do. Any one combination of
/// these edges' halves, taken on every side, makes a function that is continuous across the wall.
struct Wall {
  struct Side {
    int component;
    std::vector<int> functions;  ///< a half for each edge
  };
  struct Member {
    int part, side;
    auto operator<=>(const Member&) const = default;
  };
  std::vector<Side> sides;
  /// Each stands for one joint on every edge.
  std::vector<std::vector<Member>> meetings;
  bool is_gap = false;  ///< an edge of a delta gap is a wall of its own

  [[nodiscard]] Index edges() const { return std::ssize(sides.front().functions); }
};

/// For each function of each component, whether a delta gap of any part has it.
[[nodiscard]] std::vector<std::vector<bool>> gap_functions(const Structure& structure);

/// Every half of every component is on one side of one wall.
[[nodiscard]] std::vector<Wall> find_walls(const Structure& structure);

}  // namespace ninefold
