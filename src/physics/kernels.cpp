#include "physics/kernels.hpp"

#include "core/lane_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "physics/kernels.cpp"
#include <hwy/foreach_target.h>
// This needs the one above.
#include "physics/pair_sums.hpp"
#include "physics/single_sums.hpp"

HWY_BEFORE_NAMESPACE();
namespace ninefold::HWY_NAMESPACE {
namespace {

/// The same less 1 / R - k^2 R / 2, which is constant where k R is below 1e-6.
HWY_INLINE Wave remainder(const Vector3& apart, V half_turns_per_m) {
  const V k2 = all(pi * pi) * half_turns_per_m * half_turns_per_m;
  const V distance2 = hn::Max(dot(apart, apart), all(1e-12) / k2),
          inverse = inverse_root(distance2);
  const Wave turn = phasor(distance2 * half_turns_per_m * inverse, all(1));
  return {hn::MulAdd(all(0.5) * k2, distance2, turn.re - all(1)) * inverse, turn.im * inverse};
}

/// Adds the sum over `points` for each lane's own point q, which is `reach` from their origin.
template <bool IsRemainder = false>
HWY_INLINE void add_points(Sums& sums, const Point* points, int count, const Vector3& q,
                           const Vector3& reach, V weight, V half_turns_per_m) {
  Wave g = zero_wave();
  Wave3 gp = zero_wave3();
  for (int i = 0; i < count; ++i) {
    const Vector3 apart = minus(reach, all(points[i].at));
    const Wave value =
        IsRemainder ? remainder(apart, half_turns_per_m) : kernel(apart, half_turns_per_m);
    add(g, all(points[i].weight), value);
    add(gp, all(points[i].weighted), value);
  }
  sums.add_lane_point(q, weight, g, gp);
}

/// Turns sums about the two centroids into the nine corner couplings; see CornerCouplings.
HWY_INLINE void store_couplings(const Sums& sums, const RowLanes& own, double k, Complex* out,
                                Index stride) {
  const V factor = all(k * eta0 / (16 * pi)), negated = hn::Neg(factor);
  Wave common = sums.gpq;
  add(common, all(-4 / (k * k)), sums.g);
  for_corner_pairs(sums, common, own, [&](int slot, const Wave& z) HWY_ATTR {
    store_wave({negated * z.im, factor * z.re}, out + slot * stride);
  });
}

template <bool IsRemainder>
HWY_INLINE Moments moments_by_rule(const Triangle& first, const Triangle& second,
                                   const TriangleRule& rule, double k) {
  const std::vector<Point>& points = points_on(first, rule);
  const Vector3 side1 = all(second[1] - second[0]), side2 = all(second[2] - second[0]);
  Sums sums = zero_sums();
  for (Index i = 0; i < rule.count; i += lanes) {
    const Vector3 q = combine(load(rule.u, i), side1, load(rule.v, i), side2);
    add_points<IsRemainder>(sums, points.data(), rule.count, q, plus(all(second[0] - first[0]), q),
                            load(rule.weight, i), all(-k / pi));
  }
  return total(sums);
}

/// Int dl / R along a line, from and to these distances past its nearest point, whose distance is
/// sqrt(least2). Before that point, R + l = least2 / (R - l) does not cancel.
HWY_INLINE V line_potential(V from, V to, V r_from, V r_to, V least2) {
  const V start = r_from + hn::Abs(from), end = r_to + hn::Abs(to);
  const auto starts_before = hn::Lt(from, all(0)), ends_before = hn::Lt(to, all(0));
  const V above =
      hn::IfThenElse(ends_before, start, hn::IfThenElse(starts_before, start * end, end));
  const V below = hn::IfThenElse(ends_before, end, hn::IfThenElse(starts_before, least2, start));
  return hn::Log(tag, above / below);
}

/// That of a triangle with corners at `to`, by Van Oosterom and Strackee's formula. `volume` is the
/// size of their triple product.
HWY_INLINE V solid_angle(const std::array<Vector3, 3>& to, const std::array<V, 3>& r, V volume) {
  const V below = r[0] * r[1] * r[2] + dot(to[0], to[1]) * r[2] + dot(to[1], to[2]) * r[0] +
                  dot(to[2], to[0]) * r[1];
  const V angle = hn::Atan(tag, volume / hn::Max(hn::Abs(below), all(1e-200)));
  return all(2) * hn::IfThenElse(hn::Lt(below, all(0)), all(pi) - angle, angle);
}

HWY_INLINE void store(const Vector3& value, std::array<Potentials::Column, 3>& to, Index at) {
  hn::StoreU(value.x, tag, &to[0][at]);
  hn::StoreU(value.y, tag, &to[1][at]);
  hn::StoreU(value.z, tag, &to[2][at]);
}

}  // namespace

/// By Gauss's theorem in the plane, each is a sum over the edges of integrals of powers of R.
void find_potentials(const Triangle& triangle, double k, Potentials& at) {
  const double area = triangle.area();
  const Vec3 normal = triangle.span() / (2 * area);
  std::array<Vec3, 3> alongs, outwards;
  std::array<double, 3> lengths{};
  for (int edge = 0; edge < 3; ++edge) {
    lengths[edge] = triangle.side((edge + 2) % 3);
    alongs[edge] = (triangle[(edge + 1) % 3] - triangle[edge]) / lengths[edge];
    outwards[edge] = cross(alongs[edge], normal);
  }
  const V half = all(k * k / 2), sixth = all(k * k / 6), per_area = all(1 / area);
  for (Index i = 0; i < Potentials::count; i += lanes) {
    const Vector3 point{hn::LoadU(tag, &at.points[0][i]), hn::LoadU(tag, &at.points[1][i]),
                        hn::LoadU(tag, &at.points[2][i])};
    const std::array to{minus(all(triangle[0]), point), minus(all(triangle[1]), point),
                        minus(all(triangle[2]), point)};
    const std::array r{hn::Sqrt(dot(to[0], to[0])), hn::Sqrt(dot(to[1], to[1])),
                       hn::Sqrt(dot(to[2], to[2]))};
    const V below = dot(to[0], all(normal)), height = hn::Abs(below);
    V inverse = all(0), rim = all(0);   // Int 1 / R dS; the edges' part of Int R dS
    Vector3 in_plane = all(Vec3{});     // Int s (r' - the point's foot) dS
    Vector3 level_slope = all(Vec3{});  // the gradient's part along the plane
    for (int edge = 0; edge < 3; ++edge) {
      const V start = dot(to[edge], all(alongs[edge])), end = start + all(lengths[edge]);
      const V inset = dot(to[edge], all(outwards[edge])), r_start = r[edge],
              r_end = r[(edge + 1) % 3];
      const V least2 = hn::Max(inset * inset + height * height, all(1e-40 * area));
      // Int R^n dl for n = -1, 1 and 3.
      const V line = line_potential(start, end, r_start, r_end, least2);
      const V line1 = all(0.5) * (end * r_end - start * r_start + least2 * line);
      const V line3 = all(0.25) * (end * r_end * r_end * r_end -
                                   start * r_start * r_start * r_start + all(3) * least2 * line1);
      inverse = hn::MulAdd(inset, line, inverse);
      rim = hn::MulAdd(inset, line1, rim);
      in_plane = combine(all(1), in_plane, hn::NegMulAdd(sixth, line3, line1), all(outwards[edge]));
      level_slope =
          combine(all(1), level_slope, hn::MulSub(half, line1, line), all(outwards[edge]));
    }
    V angle = all(0);
    if (!hn::AllTrue(tag, hn::Lt(height, all(1e-13 * area / lengths[0]))))
      angle = solid_angle(to, r, all(2 * area) * height);
    inverse = hn::NegMulAdd(height, angle, inverse);
    const V normal_slope = hn::MulAdd(half * below, inverse, hn::CopySign(angle, below));
    store(combine(per_area, level_slope, per_area * normal_slope, all(normal)), at.gradient, i);
    const V scalar = per_area * (inverse - sixth * hn::MulAdd(height * height, inverse, rim));
    const Vector3 foot = combine(below, all(normal), all(-1), to[0]);
    hn::StoreU(scalar, tag, &at.scalar[i]);
    store(combine(per_area, in_plane, scalar, foot), at.vector, i);
  }
}

void couple_with_many(const TriangleTable& rows, Index count, Vec3 offset,
                      const TriangleTable& columns, Index column, double k, Complex* out,
                      std::vector<int>& close) {
  const V half_turns_per_m = all(-k / pi);
#if HWY_TARGET != HWY_SCALAR
  single::ColumnSums narrow(k);
  const V single_reach2 = all(square(std::min(rows.single_reach, columns.single_reach)));
#endif
  for_row_lanes(rows, count, offset, columns, column, close, [&](const RowLanes& own) HWY_ATTR {
#if HWY_TARGET != HWY_SCALAR
    if (hn::AllTrue(tag, hn::Lt(dot(own.apart, own.apart), single_reach2)))
      return store_couplings(narrow.with(own), own, k, out + own.first, rows.padded_size());
#endif
    Sums sums = zero_sums();
    for (int i = 0; i < own.rule.count; ++i) {
      const Vector3 q = own.point(i);
      add_points(sums, own.points, own.rule.count, q, plus(own.apart, q), all(own.rule.weight[i]),
                 half_turns_per_m);
    }
    store_couplings(sums, own, k, out + own.first, rows.padded_size());
  });
}

Moments product_moments(const Triangle& first, const Triangle& second, const TriangleRule& rule,
                        double k) {
  return moments_by_rule<false>(first, second, rule, k);
}

Moments remainder_moments(const Triangle& first, const Triangle& second, const TriangleRule& rule,
                          double k) {
  return moments_by_rule<true>(first, second, rule, k);
}

Moments touching_moments(const Triangle& first, const Triangle& second, const PairRule& rule,
                         double k, [[maybe_unused]] bool in_single) {
#if HWY_TARGET != HWY_SCALAR
  if (in_single) return single::touching_moments(first, second, rule.single, k);
#endif
  const Vector3 first1 = all(first[1] - first[0]), first2 = all(first[2] - first[0]);
  const Vector3 second1 = all(second[1] - second[0]), second2 = all(second[2] - second[0]);
  Sums sums = zero_sums();
  for (Index i = 0; i < std::ssize(rule.weight); i += lanes) {
    const Vector3 p = combine(load(rule.u, i), first1, load(rule.v, i), first2);
    const Vector3 q = combine(load(rule.s, i), second1, load(rule.t, i), second2);
    const V weight = load(rule.weight, i);
    const Wave plain = kernel(minus(p, q), all(-k / pi));
    const Wave value{weight * plain.re, weight * plain.im};
    add(sums.g, weight, plain);
    add(sums.gp, p, value);
    add(sums.gq, q, value);
    add(sums.gpq, dot(p, q), value);
  }
  return total(sums);
}

void phasors(std::span<const double> half_turns, Complex* out) {
  for (Index i = 0; i < std::ssize(half_turns); i += lanes) {
    const Wave value = phasor(hn::LoadU(tag, half_turns.data() + i), all(1));
    store_wave(value, out + i);
  }
}

}  // namespace ninefold::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ninefold {

HWY_EXPORT(couple_with_many);
HWY_EXPORT(product_moments);
HWY_EXPORT(remainder_moments);
HWY_EXPORT(touching_moments);
HWY_EXPORT(find_potentials);
HWY_EXPORT(phasors);

void couple_with_many(const TriangleTable& rows, Index count, Vec3 offset,
                      const TriangleTable& columns, Index column, double k, Complex* out,
                      std::vector<int>& close) {
  HWY_DYNAMIC_DISPATCH(couple_with_many)(rows, count, offset, columns, column, k, out, close);
}

Moments product_moments(const Triangle& first, const Triangle& second, const TriangleRule& rule,
                        double k) {
  return HWY_DYNAMIC_DISPATCH(product_moments)(first, second, rule, k);
}

Moments touching_moments(const Triangle& first, const Triangle& second, const PairRule& rule,
                         double k, bool in_single) {
  return HWY_DYNAMIC_DISPATCH(touching_moments)(first, second, rule, k, in_single);
}

Moments remainder_moments(const Triangle& first, const Triangle& second, const TriangleRule& rule,
                          double k) {
  return HWY_DYNAMIC_DISPATCH(remainder_moments)(first, second, rule, k);
}

void find_potentials(const Triangle& triangle, double k, Potentials& at) {
  HWY_DYNAMIC_DISPATCH(find_potentials)(triangle, k, at);
}

void phasors(std::span<const double> half_turns, Complex* out) {
  HWY_DYNAMIC_DISPATCH(phasors)(half_turns, out);
}

}  // namespace ninefold
#endif
