#pragma once

#include <optional>

#include "physics/kernels.hpp"
#include "tuning/cutoffs.hpp"

/// The choice of rules for triangles that touch or are close, whatever the kernel.
namespace ninefold {

/// Reorders both triangles' corners so that those they share come first, and counts them.
int align(Triangle& first, Triangle& second, double tolerance_m);

/// Along the radius the integrand is a quartic times exp(-j k d r), for a distance d.
[[nodiscard]] int radial_order(double electrical_distance, double accuracy);

/// The first of moments_at(1), moments_at(2), ... that agrees with the one before.
template <class MomentsAt>
auto converge(Index levels, double first_m, double second_m, double accuracy,
              const MomentsAt& moments_at) -> std::optional<decltype(moments_at(0))> {
  auto previous = moments_at(0);
  for (int level = 1; level < levels; ++level) {
    const auto moments = moments_at(level);
    previous.add(moments, -1);
    // The change is the lower rule's error; the higher rule's is less by a factor of 3 or more.
    if (previous.size(first_m, second_m) <= 3 * accuracy * moments.size(first_m, second_m)) {
      return moments;
    }
    previous = moments;
  }
  return std::nullopt;
}

/// The moments of aligned triangles from fixed rules, of which touching(rule) takes a PairRule and
/// product(rule) a TriangleRule. Nothing if they do not converge, or are not worth a try.
template <class Touching, class Product>
auto moments_by_fixed_rules(const Triangle& first, const Triangle& second, int shared,
                            const Quadrature& quadrature, const Touching& touching,
                            const Product& product)
    -> std::optional<decltype(product(triangle_rule(5)))> {
  const double accuracy = quadrature.accuracy;
  const double first_m = radius_of(first), second_m = radius_of(second);
  // The fixed rules converge slowly where one triangle is thin, or small beside the other.
  const bool is_uneven = std::min(first.area(), second.area()) <
                         tuning::uneven_area * square(std::max(first_m, second_m));
  if (is_uneven && shared > 0) return std::nullopt;
  if (shared > 0) {
    const int radial = radial_order(2 * quadrature.k * (first_m + second_m), accuracy);
    return converge(std::ssize(angular_orders(shared)), first_m, second_m, accuracy,
                    [&](int level) { return touching(touching_rule(shared, level, radial)); });
  }
  const std::span rules(&triangle_rule(5),
                        &triangle_rule(is_uneven ? tuning::uneven_degree : 30) + 1);
  // Degree 6 is skipped: it is too like degree 5 to tell its error.
  return converge(std::ssize(rules) - 1, first_m, second_m, accuracy,
                  [&](int level) { return product(rules[level == 0 ? 0 : level + 1]); });
}

/// The mean of g (r - p) . (r' - q), for points p and q from the corners 0.
inline Complex current_moment(const Moments& moments, Vec3 p, Vec3 q) {
  return moments.gpq - dot(q, moments.gp) - dot(p, moments.gq) + dot(p, q) * moments.g;
}

}  // namespace ninefold
