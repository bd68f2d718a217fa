#pragma once

#include <vector>

namespace ninefold {

/// A node of [0, 1]; the weights of a rule sum to 1.
struct LineNode {
  double x, weight;
};
[[nodiscard]] std::vector<LineNode> gauss_legendre(int count);

/// The widest vector of doubles. Arrays that kernels read are padded to a multiple of it.
inline constexpr int max_lanes = 8;

/// Points corner0 + u (corner1 - corner0) + v (corner2 - corner0), with weights that sum to 1.
/// The arrays are padded with weightless points.
struct TriangleRule {
  int degree = 0;  ///< of the polynomials that it integrates exactly
  int count = 0;
  std::vector<double> u, v, weight;
};

/// By rising degree, from 2 to 30.
[[nodiscard]] const std::vector<TriangleRule>& triangle_rules();

/// The first rule of at least this degree, or else the last.
[[nodiscard]] const TriangleRule& triangle_rule(int degree);

/// A model of a rule's relative error for exp(-jkR) / R on a triangle of radius r whose centroid is
/// a distance D from the singularity, given r / D and k r.
[[nodiscard]] double rule_error(int degree, double radius_ratio, double electrical_radius);

/// The first rule of degree 4 or more whose `rule_error` is within `accuracy`, or else the last.
[[nodiscard]] const TriangleRule& accurate_rule(double radius_ratio, double electrical_radius,
                                                double accuracy);

}  // namespace ninefold
