#include "physics/close_rules.hpp"

namespace ninefold {
namespace {

Moments close_moments(const Triangle& first, const Triangle& second, int shared,
                      const Quadrature& quadrature) {
  const double k = quadrature.k;
  const bool in_single = shared > 0 && quadrature.accuracy >= tuning::single_integrals_from &&
                         k * radius_of(first) > tuning::single_from_radius;
  const std::optional<Moments> moments = moments_by_fixed_rules(
      first, second, shared, quadrature,
      [&](const PairRule& rule) { return touching_moments(first, second, rule, k, in_single); },
      [&](const TriangleRule& rule) { return product_moments(first, second, rule, k); });
  return moments ? *moments : subtracted_moments(first, second, k, quadrature.accuracy);
}

}  // namespace

int align(Triangle& first, Triangle& second, double tolerance_m) {
  int shared = 0;
  for (int i = 0; i < 3; ++i) {
    for (int j = shared; j < 3; ++j) {
      const Vec3 apart = first[i] - second[j];
      if (dot(apart, apart) > square(tolerance_m)) continue;
      std::swap(first.corners[shared], first.corners[i]);
      std::swap(second.corners[shared], second.corners[j]);
      ++shared;
      break;
    }
  }
  return shared;
}

int radial_order(double electrical_distance, double accuracy) {
  int order = 3;
  // The error of Gauss's rule for the first power that it misses, times that power's coefficient.
  double error = 3.6e-4 * square(electrical_distance) / 2;
  while (error > accuracy && order < max_radial_order) {
    ++order;
    error *= square(electrical_distance) / (16 * (2 * order - 4) * (2 * order - 5));
  }
  return order;
}

CornerCouplings close_couplings(const Triangle& first, const Triangle& second,
                                const Quadrature& quadrature, TermWeights weights,
                                const TriangleRule* rule) {
  Triangle a = first, b = second;
  const Moments moments =
      rule != nullptr ? product_moments(a, b, *rule, quadrature.k)
                      : close_moments(a, b, align(a, b, quadrature.tolerance_m), quadrature);
  const double k = quadrature.k;
  CornerCouplings couplings;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) {
      const Complex current = current_moment(moments, first[i] - a[0], second[j] - b[0]);
      couplings[i][j] = Complex(0, eta0 / (4 * pi)) *
                        (weights.current * k / 4 * current - weights.charge * moments.g / k);
    }
  }
  return couplings;
}

}  // namespace ninefold
