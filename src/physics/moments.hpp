#pragma once

#include <array>

#include "core/types.hpp"
#include "mesh/mesh.hpp"

namespace ninefold {

/// Means over two triangles of g = exp(-jkR) / R [1/m], alone and times p and q, the points'
/// offsets from corner 0 of the first and of the second triangle.
struct Moments {
  Complex g;
  std::array<Complex, 3> gp, gq;
  Complex gpq;  ///< times p . q

  /// Adds `value` at one pair of points.
  void add(Complex value, Vec3 p, Vec3 q) {
    g += value;
    for (int axis = 0; axis < 3; ++axis) {
      gp[axis] += value * p[axis];
      gq[axis] += value * q[axis];
    }
    gpq += value * dot(p, q);
  }
  void add(const Moments& other, double factor) {
    g += factor * other.g;
    for (int axis = 0; axis < 3; ++axis) {
      gp[axis] += factor * other.gp[axis];
      gq[axis] += factor * other.gq[axis];
    }
    gpq += factor * other.gpq;
  }
  /// The size of all four [1/m], for triangles of these lengths.
  [[nodiscard]] double size(double first_m, double second_m) const {
    double sum = std::norm(g) + std::norm(gpq) / square(first_m * second_m);
    for (int axis = 0; axis < 3; ++axis) {
      sum += std::norm(gp[axis]) / square(first_m) + std::norm(gq[axis]) / square(second_m);
    }
    return std::sqrt(sum);
  }
};

/// The offset from corner 0 of a rule's point.
inline Vec3 offset_at(const Triangle& triangle, double u, double v) {
  return u * (triangle[1] - triangle[0]) + v * (triangle[2] - triangle[0]);
}

/// The greatest distance from the centroid.
inline double radius_of(const Triangle& triangle) {
  const Vec3 c = triangle.centroid();
  const auto distance2 = [&](int i) { return dot(triangle[i] - c, triangle[i] - c); };
  return std::sqrt(std::max({distance2(0), distance2(1), distance2(2)}));
}

}  // namespace ninefold
