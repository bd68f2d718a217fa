#include "physics/kernels.hpp"

#include <cstdint>
#include <utility>

#include "physics/lane_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "physics/kernels.cpp"
#include <hwy/foreach_target.h>
// This needs the one above.
#include "physics/lanes.hpp"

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

/// As Moments, one pair of triangles or one share of the points to a lane.
struct Sums {
  Wave g, gpq;
  Wave3 gp, gq;
};
HWY_INLINE Sums zero_sums() { return {zero_wave(), zero_wave(), zero_wave3(), zero_wave3()}; }

/// A rule's points on one triangle, and their weights times 1 and times the point.
struct Point {
  Vec3 at;
  double weight;
  Vec3 weighted;
};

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
  const Vector3 weighted{weight * q.x, weight * q.y, weight * q.z};
  add(sums.g, weight, g);
  add(sums.gp, weight, gp);
  add(sums.gq, weighted, g);
  add_dot(sums.gpq, weighted, gp);
}

HWY_INLINE Complex total(const Wave& wave) {
  return {hn::GetLane(hn::SumOfLanes(tag, wave.re)), hn::GetLane(hn::SumOfLanes(tag, wave.im))};
}
HWY_INLINE Moments total(const Sums& s) {
  return {total(s.g),
          {total(s.gp.x), total(s.gp.y), total(s.gp.z)},
          {total(s.gq.x), total(s.gq.y), total(s.gq.z)},
          total(s.gpq)};
}

Vec3 entry(const std::array<std::vector<double>, 3>& from, Index at) {
  return {from[0][at], from[1][at], from[2][at]};
}

/// Turns sums about the two centroids into the nine corner couplings; see CornerCouplings.
/// `corners` are the column triangle's, from its centroid.
HWY_INLINE void store_couplings(const Sums& sums, const std::array<Vec3, 3>& corners,
                                const Vector3& side1, const Vector3& side2, double k, Complex* out,
                                Index stride) {
  const Vector3 to_centroid = combine(all(1.0 / 3), side1, all(1.0 / 3), side2);
  const std::array from_corner{to_centroid, minus(to_centroid, side1), minus(to_centroid, side2)};
  const V factor = all(k * eta0 / (16 * pi)), negated = hn::Neg(factor);
  Wave common = sums.gpq;
  add(common, all(-4 / (k * k)), sums.g);
  for (int i = 0; i < 3; ++i) {
    Wave scalar = common;
    Wave3 vector = sums.gp;
    add_dot(scalar, all(-corners[i]), sums.gq);
    add(vector, all(-corners[i]), sums.g);
    for (int j = 0; j < 3; ++j) {
      Wave z = scalar;
      add_dot(z, from_corner[j], vector);
      hn::StoreInterleaved2(negated * z.im, factor * z.re, tag,
                            reinterpret_cast<double*>(out + (3 * i + j) * stride));
    }
  }
}

template <bool IsRemainder>
HWY_INLINE Moments moments_by_rule(const Triangle& first, const Triangle& second,
                                   const TriangleRule& rule, double k) {
  thread_local std::vector<Point> points;
  points.resize(rule.count);
  for (int i = 0; i < rule.count; ++i) {
    const Vec3 at = offset_at(first, rule.u[i], rule.v[i]);
    points[i] = {at, rule.weight[i], rule.weight[i] * at};
  }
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
  const V sixth = all(k * k / 6), per_area = all(1 / area);
  for (Index i = 0; i < Potentials::count; i += lanes) {
    const Vector3 point{hn::LoadU(tag, &at.points[0][i]), hn::LoadU(tag, &at.points[1][i]),
                        hn::LoadU(tag, &at.points[2][i])};
    const std::array to{minus(all(triangle[0]), point), minus(all(triangle[1]), point),
                        minus(all(triangle[2]), point)};
    const std::array r{hn::Sqrt(dot(to[0], to[0])), hn::Sqrt(dot(to[1], to[1])),
                       hn::Sqrt(dot(to[2], to[2]))};
    const V below = dot(to[0], all(normal)), height = hn::Abs(below);
    V inverse = all(0), rim = all(0);  // Int 1 / R dS; the edges' part of Int R dS
    Vector3 in_plane = all(Vec3{});    // Int s (r' - the point's foot) dS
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
    }
    if (!hn::AllTrue(tag, hn::Lt(height, all(1e-13 * area / lengths[0]))))
      inverse = hn::NegMulAdd(height, solid_angle(to, r, all(2 * area) * height), inverse);
    const V scalar = per_area * (inverse - sixth * hn::MulAdd(height * height, inverse, rim));
    const Vector3 foot = combine(below, all(normal), all(-1), to[0]);
    const Vector3 vector = combine(per_area, in_plane, scalar, foot);
    hn::StoreU(scalar, tag, &at.scalar[i]);
    hn::StoreU(vector.x, tag, &at.vector[0][i]);
    hn::StoreU(vector.y, tag, &at.vector[1][i]);
    hn::StoreU(vector.z, tag, &at.vector[2][i]);
  }
}

void couple_with_many(const TriangleTable& rows, Index count, Vec3 offset,
                      const TriangleTable& columns, Index column, double k, Complex* out,
                      std::vector<int>& close) {
  const auto& rules = triangle_rules();
  const int rule_count = std::max(rows.rule_count, columns.rule_count);
  const Vec3 first_side = entry(columns.side1, column), second_side = entry(columns.side2, column);
  const Vec3 corner = -(first_side + second_side) / 3;
  const std::array corners{corner, corner + first_side, corner + second_side};
  std::array<std::array<Point, 25>, max_bulk_rules> points;
  std::array<bool, max_bulk_rules> have_points{};
  const Vector3 origin = all(entry(columns.centroid, column) - offset);
  const V half_turns_per_m = all(-k / pi);

  for (Index first = 0; first < count; first += lanes) {
    const Vector3 apart = minus(load(rows.centroid, first), origin);
    const V distance2 = dot(apart, apart);
    const auto too_near = [&](int level) HWY_ATTR {
      const V least = hn::Max(
          hn::MulAdd(all(bulk_share), load(rows.radius, first), all(columns.reach[level][column])),
          load(rows.reach[level], first) + all(bulk_share * columns.radius[column]));
      return hn::Lt(distance2, least * least);
    };
    int level = 0;
    auto pending = too_near(0);
    if (!hn::AllFalse(tag, pending)) {
      const auto beyond = too_near(rule_count - 1);
      std::array<std::uint8_t, 8> bits{};
      hn::StoreMaskBits(tag, beyond, bits.data());
      for (Index lane = 0; lane < std::min(lanes, count - first); ++lane) {
        if ((bits[0] >> lane & 1) != 0) close.push_back(static_cast<int>(first + lane));
      }
      if (hn::AllTrue(tag, beyond)) continue;
      while (!hn::AllFalse(tag, hn::AndNot(beyond, pending))) pending = too_near(++level);
    }

    const TriangleRule& rule = rules[level];
    if (!std::exchange(have_points[level], true)) {
      for (int i = 0; i < rule.count; ++i) {
        const Vec3 at = corner + rule.u[i] * first_side + rule.v[i] * second_side;
        points[level][i] = {at, rule.weight[i], rule.weight[i] * at};
      }
    }
    const Vector3 side1 = load(rows.side1, first), side2 = load(rows.side2, first);
    Sums sums = zero_sums();
    for (int i = 0; i < rule.count; ++i) {
      const Vector3 q = combine(all(rule.u[i] - 1.0 / 3), side1, all(rule.v[i] - 1.0 / 3), side2);
      add_points(sums, points[level].data(), rule.count, q, plus(apart, q), all(rule.weight[i]),
                 half_turns_per_m);
    }
    store_couplings(sums, corners, side1, side2, k, out + first, rows.padded_size());
  }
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
                         double k) {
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
    hn::StoreInterleaved2(value.re, value.im, tag, reinterpret_cast<double*>(out + i));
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
                         double k) {
  return HWY_DYNAMIC_DISPATCH(touching_moments)(first, second, rule, k);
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
