#pragma once

#include <array>
#include <vector>

#include "core/geometry.hpp"

namespace ninefold {

/// A point of an outline. A spline passes through each run of smooth ones.
struct OutlinePoint {
  Vec3 position;
  bool smooth = false;
};

/// A closed curve in a plane. Its first point is not smooth.
using Outline = std::vector<OutlinePoint>;

/// A flat piece of metal: its outline, then those of its holes.
using Face = std::vector<Outline>;

[[nodiscard]] inline Outline polygon(std::initializer_list<Vec3> corners) {
  Outline outline;
  for (const Vec3 corner : corners) outline.push_back({corner});
  return outline;
}

[[nodiscard]] inline Outline parallelogram(Vec3 corner, Vec3 side, Vec3 other_side) {
  return polygon({corner, corner + side, corner + side + other_side, corner + other_side});
}

/// The area within the polygon of an outline's points, along the normal that it winds about.
[[nodiscard]] inline Vec3 area_vector(const Outline& outline) {
  Vec3 sum;
  const Vec3 first = outline.front().position;
  for (std::size_t at = 1; at + 1 < outline.size(); ++at) {
    sum = sum + cross(outline[at].position - first, outline[at + 1].position - first);
  }
  return sum / 2;
}

}  // namespace ninefold
