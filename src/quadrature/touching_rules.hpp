#pragma once

#include <span>
#include <vector>

namespace ninefold {

/// Pairs of points on two triangles, (u, v) on the first and (s, t) on the second as in
/// TriangleRule, with weights that sum to 1. The arrays are padded with weightless points.
template <class Real>
struct PairPoints {
  std::vector<Real> u, v, s, t, weight;
};

struct PairRule : PairPoints<double> {
  PairPoints<float> single;  ///< the same in single precision
};

inline constexpr int max_radial_order = 16;

/// The angular orders on offer, rising, for triangles that share 1, 2 or 3 corners.
[[nodiscard]] std::span<const int> angular_orders(int shared_corners);

/// A rule for triangles whose first `shared_corners` corners are the same, in polar coordinates
/// about the set where the two points meet (Duffy; Sauter and Schwab). Its weights cancel 1 / R.
/// It is meant for 1 / R times a function of R times a linear function on each triangle.
/// `level` counts along `angular_orders`.
[[nodiscard]] const PairRule& touching_rule(int shared_corners, int level, int radial_order);

}  // namespace ninefold
