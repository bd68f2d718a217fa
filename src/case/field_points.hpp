#pragma once

#include <array>
#include <string>
#include <vector>

#include "core/geometry.hpp"
#include "core/types.hpp"

namespace ninefold {

inline constexpr Index max_field_points = 1'000'000;

/// Where a `[[near_field]]` asks for E and H.
struct FieldPoints {
  std::string where, name;
  std::vector<Vec3> points;  ///< [m]
  /// The samples along each axis of a grid, or else all along the first. The last runs fastest.
  std::array<Index, 3> counts{1, 1, 1};
  bool is_scattered = false;  ///< a list, in which neighbours need not be near each other
};

[[nodiscard]] inline std::vector<Vec3> all_points(const std::vector<FieldPoints>& fields) {
  std::vector<Vec3> points;
  for (const FieldPoints& own : fields)
    points.insert(points.end(), own.points.begin(), own.points.end());
  return points;
}

}  // namespace ninefold
