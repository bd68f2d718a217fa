// What the kernels over pairs of triangles share. Highway includes this for each instruction set.
#if defined(NINEFOLD_PAIR_SUMS_TOGGLE) == defined(HWY_TARGET_TOGGLE)
#ifdef NINEFOLD_PAIR_SUMS_TOGGLE
#undef NINEFOLD_PAIR_SUMS_TOGGLE
#else
#define NINEFOLD_PAIR_SUMS_TOGGLE
#endif

#include <cstdint>
#include <utility>

#include "physics/kernels.hpp"
#include "physics/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace ninefold::HWY_NAMESPACE {

/// As Moments, one pair of triangles or one share of the points to a lane.
struct Sums {
  Wave g, gpq;
  Wave3 gp, gq;

  /// Adds each lane's own point q, for which these are the sums over the other triangle.
  HWY_INLINE void add_lane_point(const Vector3& q, V weight, const Wave& inner,
                                 const Wave3& inner_p) {
    const Vector3 weighted{weight * q.x, weight * q.y, weight * q.z};
    add(g, weight, inner);
    add(gp, weight, inner_p);
    add(gq, weighted, inner);
    add_dot(gpq, weighted, inner_p);
  }
};
HWY_INLINE Sums zero_sums() { return {zero_wave(), zero_wave(), zero_wave3(), zero_wave3()}; }

/// A rule's points on one triangle, and their weights times 1 and times the point.
struct Point {
  Vec3 at;
  double weight;
  Vec3 weighted;
};

/// From the triangle's corner 0. They last until the thread's next call.
HWY_INLINE const std::vector<Point>& points_on(const Triangle& triangle, const TriangleRule& rule) {
  thread_local std::vector<Point> points;
  points.resize(rule.count);
  for (int i = 0; i < rule.count; ++i) {
    const Vec3 at = offset_at(triangle, rule.u[i], rule.v[i]);
    points[i] = {at, rule.weight[i], rule.weight[i] * at};
  }
  return points;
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

inline Vec3 entry(const std::array<std::vector<double>, 3>& from, Index at) {
  return {from[0][at], from[1][at], from[2][at]};
}

HWY_INLINE void store_wave(const Wave& wave, Complex* out) {
  hn::StoreInterleaved2(wave.re, wave.im, tag, reinterpret_cast<double*>(out));
}

/// A vector of a table's rows, and the rule that serves them all with one column's triangle.
struct RowLanes {
  Vector3 apart;  ///< to their centroids from the column's
  Vector3 side1, side2;
  Index first;
  const TriangleRule& rule;
  const Point* points;                 ///< the column's, from its centroid
  const std::array<Vec3, 3>& corners;  ///< likewise

  /// The rule's, from the rows' centroids.
  [[nodiscard]] HWY_INLINE Vector3 point(int i) const {
    return combine(all(rule.u[i] - 1.0 / 3), side1, all(rule.v[i] - 1.0 / 3), side2);
  }
  /// To the rows' centroids from each of their corners.
  [[nodiscard]] HWY_INLINE std::array<Vector3, 3> from_corners() const {
    const Vector3 first_way = combine(all(1.0 / 3), side1, all(1.0 / 3), side2);
    return {first_way, minus(first_way, side1), minus(first_way, side2)};
  }
};

/// Calls visit(lanes) for the rows that are not too close; see `couple_with_many`.
template <class Visit>
HWY_INLINE void for_row_lanes(const TriangleTable& rows, Index count, Vec3 offset,
                              const TriangleTable& columns, Index column, std::vector<int>& close,
                              const Visit& visit) {
  const auto& rules = triangle_rules();
  const int rule_count = std::max(rows.rule_count, columns.rule_count);
  const Vec3 first_side = entry(columns.side1, column), second_side = entry(columns.side2, column);
  const Vec3 corner = -(first_side + second_side) / 3;
  const std::array corners{corner, corner + first_side, corner + second_side};
  std::array<std::array<Point, 25>, max_bulk_rules> points;
  std::array<bool, max_bulk_rules> have_points{};
  const Vector3 origin = all(entry(columns.centroid, column) - offset);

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
    visit(RowLanes{apart, load(rows.side1, first), load(rows.side2, first), first, rule,
                   points[level].data(), corners});
  }
}

/// Calls visit(3 i + j, z) with the mean of g (r - corner i) . (r' - corner j), for the column's
/// corners i and the rows' j. `common` stands in the place of the sums' gpq.
template <class Visit>
HWY_INLINE void for_corner_pairs(const Sums& sums, const Wave& common, const RowLanes& own,
                                 const Visit& visit) {
  const std::array from_corner = own.from_corners();
  for (int i = 0; i < 3; ++i) {
    Wave scalar = common;
    Wave3 vector = sums.gp;
    add_dot(scalar, all(-own.corners[i]), sums.gq);
    add(vector, all(-own.corners[i]), sums.g);
    for (int j = 0; j < 3; ++j) {
      Wave z = scalar;
      add_dot(z, from_corner[j], vector);
      visit(3 * i + j, z);
    }
  }
}

}  // namespace ninefold::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
