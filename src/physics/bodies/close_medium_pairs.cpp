#include "physics/bodies/body_kernels.hpp"
#include "physics/close_rules.hpp"

namespace ninefold {
namespace {

/// K is zero within a plane, to the share of a triangle's size by which it leaves that.
bool are_coplanar(const Triangle& first, const Triangle& second) {
  const Triangle& larger = first.area() > second.area() ? first : second;
  const Triangle& other = &larger == &first ? second : first;
  const Vec3 normal = unit(larger.span());
  return std::ranges::all_of(other.corners, [&](Vec3 corner) {
    return std::abs(dot(corner - larger[0], normal)) < 1e-9 * radius_of(larger);
  });
}

CurlMoments subtracted(const Triangle& first, const Triangle& second, Complex k, double accuracy,
                       bool with_curl) {
  CurlMoments moments = singular_moments(first, second, k.real(), accuracy, with_curl);
  // What is left is smooth but for (k R)^4 / (24 R), and a loss's share of (k R)^2 / (2 R).
  const double size = std::abs(k) * (radius_of(first) + radius_of(second));
  const double kink = (with_curl ? 3 : 1) * (square(square(size)) / 24 +
                                             4 * square(size) * std::abs(k.imag() / k.real()));
  const int degree = kink * 4e-3 < accuracy   ? 5
                     : kink * 1e-3 < accuracy ? 8
                     : kink * 1e-4 < accuracy ? 18
                                              : 30;
  moments.add(remainder_curl_moments(first, second, triangle_rule(degree), k, with_curl), 1);
  return moments;
}

CurlMoments close_moments(const Triangle& first, const Triangle& second, int shared, Complex k,
                          const Quadrature& quadrature, bool with_curl) {
  // The two faces of a thin board are beyond any fixed rule.
  const bool are_facing = shared == 0 && norm(first.centroid() - second.centroid()) <
                                             0.6 * (radius_of(first) + radius_of(second));
  const std::optional<CurlMoments> moments =
      are_facing ? std::nullopt
                 : moments_by_fixed_rules(
                       first, second, shared, quadrature,
                       [&](const PairRule& rule) {
                         return touching_curl_moments(first, second, rule, k, with_curl);
                       },
                       [&](const TriangleRule& rule) {
                         return product_curl_moments(first, second, rule, k, with_curl);
                       });
  return moments ? *moments : subtracted(first, second, k, quadrature.accuracy, with_curl);
}

}  // namespace

MediumCouplings close_medium_couplings(const Triangle& first, const Triangle& second, Complex k,
                                       const Quadrature& quadrature, bool with_curl) {
  Triangle a = first, b = second;
  const int shared = align(a, b, quadrature.tolerance_m);
  const auto [plain, slope, turn] =
      close_moments(a, b, shared, k, quadrature, with_curl && shared < 3 && !are_coplanar(a, b));
  const Complex charge = 4.0 * plain.g / (k * k);
  MediumCouplings couplings;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) {
      const Vec3 p = first[i] - a[0], q = second[j] - a[0];
      couplings.plain[i][j] = current_moment(plain, p, second[j] - b[0]) - charge;
      couplings.curl[i][j] = dot(q - p, turn) + dot(cross(q, p), slope);
    }
  }
  return couplings;
}

}  // namespace ninefold
