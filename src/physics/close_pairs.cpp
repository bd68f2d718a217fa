#include <optional>

#include "physics/kernels.hpp"
#include "tuning/cutoffs.hpp"

namespace ninefold {
namespace {

/// Reorders both triangles' corners so that those they share come first, and counts them.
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

/// Along the radius the integrand is a quartic times exp(-j k d r), for a distance d.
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

/// The first of moments_at(1), moments_at(2), ... that agrees with the one before.
template <class MomentsAt>
std::optional<Moments> converge(Index levels, double first_m, double second_m, double accuracy,
                                const MomentsAt& moments_at) {
  Moments previous = moments_at(0);
  for (int level = 1; level < levels; ++level) {
    const Moments moments = moments_at(level);
    previous.add(moments, -1);
    // The change is the lower rule's error; the higher rule's is less by a factor of 3 or more.
    if (previous.size(first_m, second_m) <= 3 * accuracy * moments.size(first_m, second_m)) {
      return moments;
    }
    previous = moments;
  }
  return std::nullopt;
}

Moments close_moments(const Triangle& first, const Triangle& second, int shared,
                      const Quadrature& quadrature) {
  const double k = quadrature.k, accuracy = quadrature.accuracy;
  const double first_m = radius_of(first), second_m = radius_of(second);
  // The fixed rules converge slowly where one triangle is thin, or small beside the other.
  const bool is_uneven = std::min(first.area(), second.area()) <
                         tuning::uneven_area * square(std::max(first_m, second_m));
  if (is_uneven && shared > 0) return subtracted_moments(first, second, k, accuracy);
  std::optional<Moments> moments;
  if (shared > 0) {
    const int radial = radial_order(2 * k * (first_m + second_m), accuracy);
    moments =
        converge(std::ssize(angular_orders(shared)), first_m, second_m, accuracy, [&](int level) {
          return touching_moments(first, second, touching_rule(shared, level, radial), k);
        });
  } else {
    const std::span rules(&triangle_rule(5),
                          &triangle_rule(is_uneven ? tuning::uneven_degree : 30) + 1);
    moments = converge(std::ssize(rules) - 1, first_m, second_m, accuracy, [&](int level) {
      // Degree 6 is skipped: it is too like degree 5 to tell its error.
      return product_moments(first, second, rules[level == 0 ? 0 : level + 1], k);
    });
  }
  return moments ? *moments : subtracted_moments(first, second, k, accuracy);
}

}  // namespace

CornerCouplings close_couplings(const Triangle& first, const Triangle& second,
                                const Quadrature& quadrature, TermWeights weights,
                                const TriangleRule* rule) {
  Triangle a = first, b = second;
  const Moments moments =
      rule != nullptr ? product_moments(a, b, *rule, quadrature.k)
                      : close_moments(a, b, align(a, b, quadrature.tolerance_m), quadrature);
  const double k = quadrature.k;
  const auto dotted = [](Vec3 v, const std::array<Complex, 3>& m) {
    return v.x * m[0] + v.y * m[1] + v.z * m[2];
  };
  CornerCouplings couplings;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) {
      const Vec3 p = first[i] - a[0], q = second[j] - b[0];
      const Complex current =
          moments.gpq - dotted(q, moments.gp) - dotted(p, moments.gq) + dot(p, q) * moments.g;
      couplings[i][j] = Complex(0, eta0 / (4 * pi)) *
                        (weights.current * k / 4 * current - weights.charge * moments.g / k);
    }
  }
  return couplings;
}

}  // namespace ninefold
