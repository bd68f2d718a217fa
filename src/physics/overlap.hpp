#pragma once

#include "core/types.hpp"
#include "mesh/mesh.hpp"

namespace ninefold {

/// Int f_i . f_j dS for two corner functions of a triangle, which has no unit.
inline double corner_overlap(const Triangle& triangle, int i, int j) {
  const Vec3 centroid = triangle.centroid();
  double spread = 0;
  for (const Vec3 corner : triangle.corners) spread += dot(corner - centroid, corner - centroid);
  return (dot(centroid - triangle[i], centroid - triangle[j]) + spread / 12) /
         (4 * triangle.area());
}

/// Int |J|^2 dS [A^2] over a triangle, from the currents of its three corner functions.
inline double squared_current(const Triangle& triangle, const Complex* currents) {
  double sum = 0;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j <= i; ++j) {
      sum += (i == j ? 1 : 2) * corner_overlap(triangle, i, j) *
             std::real(currents[i] * std::conj(currents[j]));
    }
  }
  return sum;
}

}  // namespace ninefold
