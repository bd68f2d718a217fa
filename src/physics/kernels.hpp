#pragma once

#include <array>
#include <span>
#include <vector>

#include "physics/moments.hpp"
#include "quadrature/touching_rules.hpp"
#include "quadrature/triangle_rules.hpp"

/// The inner loops, in the widest vector instructions that the processor has.
namespace ninefold {

/// How many of `triangle_rules` are used on many triangles at once.
inline constexpr int max_bulk_rules = 6;

/// A rule's reach is to a disc of this share of the other triangle's radius.
inline constexpr double bulk_share = 0.6;

/// Triangles with each quantity in an array of its own, padded with copies of the last.
struct TriangleTable {
  using Column = std::vector<double>;
  std::array<Column, 3> centroid, side1, side2;  ///< x, y, z; the sides start at corner 0
  Column radius;
  /// The least distance from the centroid at which each rule is accurate enough.
  std::array<Column, max_bulk_rules> reach;
  int rule_count = 0;       ///< pairs that need a later rule are close
  double single_reach = 0;  ///< [m] pairs within this are accurate enough in single precision

  [[nodiscard]] Index padded_size() const { return std::ssize(radius); }
};

/// Couples triangle `column` of `columns` with the first `count` of `rows`, which are moved by
/// `offset`. The coupling of corner i of the former with corner j of row s goes to
/// out[(3 i + j) rows.padded_size() + s]. Rows that are too close are listed in `close` instead.
void couple_with_many(const TriangleTable& rows, Index count, Vec3 offset,
                      const TriangleTable& columns, Index column, double k, Complex* out,
                      std::vector<int>& close);

/// By one rule on each of two triangles that do not touch.
[[nodiscard]] Moments product_moments(const Triangle& first, const Triangle& second,
                                      const TriangleRule& rule, double k);

/// For triangles that share corner 0, and whichever others the rule is for.
[[nodiscard]] Moments touching_moments(const Triangle& first, const Triangle& second,
                                       const PairRule& rule, double k, bool in_single = false);

/// The same for what is left of the kernel without its terms 1 / R - k^2 R / 2. The triangles may
/// touch.
[[nodiscard]] Moments remainder_moments(const Triangle& first, const Triangle& second,
                                        const TriangleRule& rule, double k);

/// Points, and at each the means over a triangle of s = 1 / R - k^2 R / 2 and of s times the offset
/// from its corner 0, and the gradient of the first.
struct Potentials {
  static constexpr int count = 5 * max_lanes;
  using Column = std::array<double, count>;
  std::array<Column, 3> points;  ///< x, y, z
  Column scalar;
  std::array<Column, 3> vector, gradient;
};
/// Finds them in closed form, at any points but the triangle's corners.
void find_potentials(const Triangle& triangle, double k, Potentials& at);

/// The moments of s, with or without those of its gradient, to a relative `accuracy`: in closed
/// form over the larger triangle and adaptively over the other.
[[nodiscard]] CurlMoments singular_moments(const Triangle& first, const Triangle& second, double k,
                                           double accuracy, bool with_curl);

/// out[i] = exp(j pi half_turns[i]); the size is a multiple of `max_lanes`.
void phasors(std::span<const double> half_turns, Complex* out);

}  // namespace ninefold
