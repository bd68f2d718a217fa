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

using ComplexVector = std::array<Complex, 3>;
inline Complex dot(Vec3 a, const ComplexVector& b) { return a.x * b[0] + a.y * b[1] + a.z * b[2]; }

/// With those that magnetic currents need, of the gradient of g at the first triangle's point.
struct CurlMoments {
  Moments plain;
  ComplexVector slope, turn;  ///< of grad g, and of grad g x p

  void add(const CurlMoments& other, double factor) {
    plain.add(other.plain, factor);
    for (int axis = 0; axis < 3; ++axis) {
      slope[axis] += factor * other.slope[axis];
      turn[axis] += factor * other.turn[axis];
    }
  }
  [[nodiscard]] double size(double first_m, double second_m) const {
    double sum = square(plain.size(first_m, second_m));
    for (int axis = 0; axis < 3; ++axis)
      sum +=
          std::norm(slope[axis]) * first_m * second_m + std::norm(turn[axis]) * second_m / first_m;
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

/// The moments of any two triangles, however close or thin, to a relative `accuracy`. The terms
/// 1 / R and R of the kernel are integrated in closed form over the second triangle and adaptively
/// over the first. It is slow, and serves where the fixed rules do not converge.
[[nodiscard]] Moments subtracted_moments(const Triangle& first, const Triangle& second, double k,
                                         double accuracy);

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

struct TriangleRule;

struct Quadrature {
  double k = 0;            ///< [rad/m]
  double accuracy = 0;     ///< relative, of the integral over one pair of triangles
  double tolerance_m = 0;  ///< corners this close are the same
};

/// [i][j] couples corner function i of one triangle with corner function j of another [ohm]:
///   j k eta Int Int (f_i . f_j - div f_i div' f_j / k^2) exp(-jkR) / (4 pi R) dS' dS.
using CornerCouplings = std::array<std::array<Complex, 3>, 3>;

/// Factors of the two terms of such a coupling.
struct TermWeights {
  double current = 1;
  Complex charge = 1;
};

/// For triangles that are the same, touch or are close. Rules of rising order are tried until two
/// agree, unless a `rule` is given that is known to do.
[[nodiscard]] CornerCouplings close_couplings(const Triangle& first, const Triangle& second,
                                              const Quadrature& quadrature,
                                              TermWeights weights = {},
                                              const TriangleRule* rule = nullptr);

}  // namespace ninefold
