#include "physics/bodies/body_kernels.hpp"
#include "twins.hpp"

namespace ninefold {
namespace {

constexpr std::array<Complex, 2> wavenumbers{{{2.3, 0}, {2.3, -0.7}}};

/// g, and the factor of r - r' in its gradient.
std::array<Complex, 2> green(double r, Complex k) {
  const Complex jkr = Complex(0, r) * k, g = std::exp(-jkr) / r;
  return {g, -(1.0 + jkr) * g / (r * r)};
}

void add_point(CurlMoments& sums, double weight, Vec3 p, Vec3 q, Vec3 apart,
               std::array<Complex, 2> values) {
  sums.plain.add(weight * values[0], p, q);
  for (int axis = 0; axis < 3; ++axis) {
    sums.slope[axis] += weight * values[1] * apart[axis];
    sums.turn[axis] += weight * values[1] * cross(apart, p)[axis];
  }
}

/// With the gradient's moments and without.
double relative_error(const auto& fast_of, const CurlMoments& plain) {
  double worst = 0;
  for (const bool with_curl : {false, true}) {
    CurlMoments fast = fast_of(with_curl);
    fast.add(with_curl ? plain : CurlMoments{plain.plain}, -1);
    keep_worst(worst, fast.size(1, 1) / plain.size(1, 1));
  }
  return worst;
}

double product_error(std::mt19937& random, const TriangleRule& rule, Complex k) {
  const Triangle first = random_triangle(random, {}),
                 second = random_triangle(random, {0.3, 0.2, 0.7});
  CurlMoments plain{}, remainder{};
  for_point_pairs(first, second, rule, [&](double weight, Vec3 p, Vec3 q) {
    const Vec3 apart = first[0] + p - second[0] - q;
    const double r = norm(apart), half = square(k.real()) / 2;
    const auto [g, h] = green(r, k);
    add_point(plain, weight, p, q, apart, {g, h});
    add_point(remainder, weight, p, q, apart, {g - 1 / r + half * r, h + (1 / (r * r) + half) / r});
  });
  double worst = relative_error(
      [&](bool curl) { return product_curl_moments(first, second, rule, k, curl); }, plain);
  keep_worst(worst,
             relative_error(
                 [&](bool curl) { return remainder_curl_moments(first, second, rule, k, curl); },
                 remainder));
  return worst;
}

double touching_error(std::mt19937& random, int shared, Complex k) {
  const Triangle first = random_triangle(random, {});
  Triangle second = random_triangle(random, {0, -1, 1});
  std::copy_n(first.corners.begin(), shared, second.corners.begin());
  const PairRule& rule = touching_rule(shared, 1, 3);
  CurlMoments plain{};
  for (Index i = 0; i < std::ssize(rule.weight); ++i) {
    const Vec3 p = offset_at(first, rule.u[i], rule.v[i]),
               q = offset_at(second, rule.s[i], rule.t[i]);
    add_point(plain, rule.weight[i], p, q, p - q, green(norm(p - q), k));
  }
  return relative_error(
      [&](bool curl) { return touching_curl_moments(first, second, rule, k, curl); }, plain);
}

/// L and K of two corner functions, as the kernels scale them.
std::array<Complex, 2> plain_couplings(const Triangle& first, int i, const Triangle& second, int j,
                                       const TriangleRule& rule, Complex k) {
  std::array<Complex, 2> sums{};
  for_point_pairs(first, second, rule, [&](double weight, Vec3 p, Vec3 q) {
    const Vec3 r = first[0] + p, s = second[0] + q;
    const auto [g, h] = green(norm(r - s), k);
    sums[0] += weight * (dot(r - first[i], s - second[j]) - 4.0 / (k * k)) * g;
    sums[1] += weight * dot(r - first[i], cross(r - s, s - second[j])) * h;
  });
  return sums;
}

}  // namespace

double curl_moments_error() {
  std::mt19937 random(7);
  double worst = 0;
  for (const Complex k : wavenumbers) {
    for (const int degree : {2, 5, 10})
      keep_worst(worst, product_error(random, triangle_rule(degree), k));
    for (const int shared : {1, 2}) keep_worst(worst, touching_error(random, shared, k));
  }
  return worst;
}

double couple_in_medium_error() {
  std::mt19937 random(8);
  const Vec3 offset{0.5, -0.25, 0.125};
  const std::vector columns{random_triangle(random, {9, 9, 9}), random_triangle(random, {})};
  std::vector<Triangle> rows(11);
  for (int row = 0; row < std::ssize(rows); ++row)
    rows[row] = random_triangle(random, {row == 2 ? 1 : 5 + 0.3 * row, 0, 1});
  double worst = 0;
  for (int level = 0; level < max_bulk_rules; ++level) {
    const Complex k = wavenumbers[level % 2];
    const bool with_curl = level % 3 != 2;
    const TriangleTable table = table_of(rows, level);
    const Index stride = table.padded_size();
    std::vector<Complex> fast(18 * stride);
    std::vector<int> close;
    couple_in_medium(table, std::ssize(rows), offset, table_of(columns, level), 1, k, fast.data(),
                     with_curl ? &fast[9 * stride] : nullptr, close);
    if (close != std::vector{2}) return Bounds::infinity;
    for (int slot = 0; slot < (with_curl ? 18 : 9) * std::ssize(rows); ++slot) {
      const auto [pair, row] = std::div(slot, static_cast<int>(rows.size()));
      if (row == 2) continue;
      const Triangle moved = rows[row].moved(offset);
      const Complex plain = plain_couplings(columns[1], pair % 9 / 3, moved, pair % 3,
                                            triangle_rules()[level], k)[pair / 9];
      keep_worst(worst, std::abs(fast[pair * stride + row] - plain) /
                            std::abs(green(norm(moved.centroid()), k)[0]));
    }
  }
  return worst;
}

}  // namespace ninefold
