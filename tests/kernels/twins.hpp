#pragma once

#include <random>

#include "physics/kernels.hpp"

namespace ninefold {

/// Keeps the larger error, and one that is not a number.
inline void keep_worst(double& worst, double error) {
  if (std::isnan(error) || error > worst) worst = error;
}

inline Triangle random_triangle(std::mt19937& random, Vec3 centre) {
  std::uniform_real_distribution<double> shift(-0.2, 0.2);
  Triangle triangle{{Vec3{-0.4, -0.3, 0}, Vec3{0.5, -0.2, 0.1}, Vec3{0, 0.5, -0.1}}};
  for (Vec3& corner : triangle.corners)
    corner = corner + centre + Vec3{shift(random), shift(random), shift(random)};
  return triangle;
}

/// Calls visit(weight, p, q) with the offsets of each pair of points from the corners 0.
void for_point_pairs(const Triangle& first, const Triangle& second, const TriangleRule& rule,
                     const auto& visit) {
  for (int i = 0; i < rule.count; ++i) {
    for (int j = 0; j < rule.count; ++j) {
      visit(rule.weight[i] * rule.weight[j], offset_at(first, rule.u[i], rule.v[i]),
            offset_at(second, rule.u[j], rule.v[j]));
    }
  }
}

/// A table in which rule `level` reaches in to 3 m, and the rules before it reach nowhere.
inline TriangleTable table_of(const std::vector<Triangle>& triangles, int level) {
  TriangleTable table{.rule_count = level + 1};
  for (std::size_t t = 0; t < triangles.size() || t % max_lanes != 0; ++t) {
    const Triangle& triangle = triangles[std::min(t, triangles.size() - 1)];
    for (int axis = 0; axis < 3; ++axis) {
      table.centroid[axis].push_back(triangle.centroid()[axis]);
      table.side1[axis].push_back((triangle[1] - triangle[0])[axis]);
      table.side2[axis].push_back((triangle[2] - triangle[0])[axis]);
    }
    table.radius.push_back(radius_of(triangle));
    for (int rule = 0; rule < max_bulk_rules; ++rule)
      table.reach[rule].push_back(rule < level ? 1e3 : 3);
  }
  return table;
}

/// The worst of the kernels for a lossy medium and magnetic currents.
[[nodiscard]] double curl_moments_error();
[[nodiscard]] double couple_in_medium_error();

/// Of real and complex products, against the size of their sums.
template <class Real>
[[nodiscard]] double thin_product_error();

}  // namespace ninefold
