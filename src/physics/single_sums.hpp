// The sums over pairs of triangles in single precision, which has twice the lanes. Highway includes
// this for each instruction set.
#if defined(NINEFOLD_SINGLE_SUMS_TOGGLE) == defined(HWY_TARGET_TOGGLE)
#ifdef NINEFOLD_SINGLE_SUMS_TOGGLE
#undef NINEFOLD_SINGLE_SUMS_TOGGLE
#else
#define NINEFOLD_SINGLE_SUMS_TOGGLE
#endif

#include "physics/pair_sums.hpp"

#if HWY_TARGET != HWY_SCALAR
HWY_BEFORE_NAMESPACE();
namespace ninefold::HWY_NAMESPACE::single {

/// Each half of a vector has all rows, with another of their rule's points.
constexpr hn::Repartition<float, Tag> both;
constexpr hn::Half<decltype(both)> half;
using F = hn::Vec<decltype(both)>;
using F3 = std::array<F, 3>;

HWY_INLINE F all(float x) { return hn::Set(both, x); }
HWY_INLINE F halves(double lower, double upper) {
  return hn::Combine(both, hn::Set(half, static_cast<float>(upper)),
                     hn::Set(half, static_cast<float>(lower)));
}
HWY_INLINE F twice(V rows) {
  const auto narrow = hn::DemoteTo(half, rows);
  return hn::Combine(both, narrow, narrow);
}
HWY_INLINE F3 twice(const Vector3& rows) { return {twice(rows.x), twice(rows.y), twice(rows.z)}; }
HWY_INLINE V sum_of_halves(F sums) {
  return hn::PromoteTo(tag, hn::LowerHalf(half, sums) + hn::UpperHalf(half, sums));
}

/// An array that is left unset. An implicit constructor would lack the instruction set's attribute,
/// which NEON needs.
template <class T, std::size_t Size>
union Scratch {
  HWY_INLINE Scratch() {}
  T items[Size];

  HWY_INLINE T& operator[](Index i) { return items[i]; }
  HWY_INLINE std::span<T> first(Index count) { return {items, static_cast<std::size_t>(count)}; }
};

struct Phasor {
  F re, im;

  HWY_INLINE void add(F factor, const Phasor& term) {
    re = hn::MulAdd(factor, term.re, re);
    im = hn::MulAdd(factor, term.im, im);
  }
  [[nodiscard]] HWY_INLINE Wave widened() const { return {sum_of_halves(re), sum_of_halves(im)}; }
};

/// exp(-j k R) / R as amplitude exp(j pi t); see `phasor`. From R to the value is a longer chain of
/// operations than a processor overlaps, so loops take it in these two steps.
struct Polar {
  F amplitude, t;

  /// Given -k / pi.
  [[nodiscard]] static HWY_INLINE Polar of(F distance2, F half_turns_per_m) {
#if HWY_ARCH_X86
    const F rough = hn::ApproximateReciprocalSqrt(distance2);
    const F inverse =
        hn::MulAdd(all(0.5F) * rough, hn::NegMulAdd(distance2 * rough, rough, all(1)), rough);
#else
    const F inverse = all(1) / hn::Sqrt(distance2);
#endif
    const F half_turns = distance2 * half_turns_per_m * inverse, magic = all(0x1.8p23F),
            rounded = half_turns + magic;
    const F sign = hn::BitCast(
        both, hn::ShiftLeft<31>(hn::BitCast(hn::RebindToUnsigned<decltype(both)>(), rounded)));
    return {hn::Xor(inverse, sign), half_turns - (rounded - magic)};
  }

  [[nodiscard]] HWY_INLINE Phasor value() const {
    const F t2 = t * t;
    F cosine = hn::MulAdd(t2, all(0.22002856F), all(-1.3320674F)),
      sine = hn::MulAdd(t2, all(0.07721795F), all(-0.59804398F));
    cosine = hn::MulAdd(t2, cosine, all(4.0584472F));
    sine = hn::MulAdd(t2, sine, all(2.5500312F));
    cosine = hn::MulAdd(t2, cosine, all(-4.9347953F));
    sine = hn::MulAdd(t2, sine, all(-5.1677069F));
    cosine = hn::MulAdd(t2, cosine, all(1));
    sine = hn::MulAdd(t2, sine, all(3.1415926F));
    return {cosine * amplitude, sine * (t * amplitude)};
  }
};

HWY_INLINE F3 all(Vec3 v) {
  return {all(static_cast<float>(v.x)), all(static_cast<float>(v.y)), all(static_cast<float>(v.z))};
}
/// u a + v b
HWY_INLINE F3 combine(F u, const F3& a, F v, const F3& b) {
  return {hn::MulAdd(u, a[0], v * b[0]), hn::MulAdd(u, a[1], v * b[1]),
          hn::MulAdd(u, a[2], v * b[2])};
}
HWY_INLINE F dot(const F3& a, const F3& b) {
  return hn::MulAdd(a[0], b[0], hn::MulAdd(a[1], b[1], a[2] * b[2]));
}

/// As Sums.
struct NarrowSums {
  Phasor g, gpq;
  std::array<Phasor, 3> gp, gq;

  [[nodiscard]] static HWY_INLINE NarrowSums zero() {
    const Phasor none{all(0), all(0)};
    return {none, none, {none, none, none}, {none, none, none}};
  }
  [[nodiscard]] HWY_INLINE Sums widened() const {
    return {g.widened(),
            gpq.widened(),
            {gp[0].widened(), gp[1].widened(), gp[2].widened()},
            {gq[0].widened(), gq[1].widened(), gq[2].widened()}};
  }
};

/// See `touching_moments`.
HWY_INLINE Moments touching_moments(const Triangle& first, const Triangle& second,
                                    const PairPoints<float>& rule, double k) {
  constexpr Index width = 2 * lanes, chunk = 32;
  const F3 first1 = all(first[1] - first[0]), first2 = all(first[2] - first[0]);
  const F3 second1 = all(second[1] - second[0]), second2 = all(second[2] - second[0]);
  const F turns = all(static_cast<float>(-k / pi));
  struct Pair {
    F3 p, q;
    F distance2;
    Polar polar;
    Phasor value;
  };
  Scratch<Pair, chunk> pairs;
  NarrowSums sums = NarrowSums::zero();
  for (Index begin = 0; begin < std::ssize(rule.weight); begin += chunk * width) {
    const auto some = pairs.first(std::min(chunk, (std::ssize(rule.weight) - begin) / width));
    for (Index i = begin; Pair & pair : some) {
      const auto at = [&](const std::vector<float>& from)
                          HWY_ATTR { return hn::LoadU(both, &from[i]); };
      const F3 p = combine(at(rule.u), first1, at(rule.v), first2),
               q = combine(at(rule.s), second1, at(rule.t), second2),
               apart{p[0] - q[0], p[1] - q[1], p[2] - q[2]};
      pair.p = p;
      pair.q = q;
      pair.distance2 = dot(apart, apart);
      i += width;
    }
    for (Index i = begin; Pair & pair : some) {
      pair.polar = Polar::of(pair.distance2, turns);
      pair.polar.amplitude = pair.polar.amplitude * hn::LoadU(both, &rule.weight[i]);
      i += width;
    }
    for (Pair& pair : some) {
      pair.value = pair.polar.value();
      sums.g.add(all(1), pair.value);
      sums.gpq.add(dot(pair.p, pair.q), pair.value);
    }
    for (const Pair& pair : some) {
#pragma GCC unroll 3
      for (int axis = 0; axis < 3; ++axis) {
        sums.gp[axis].add(pair.p[axis], pair.value);
        sums.gq[axis].add(pair.q[axis], pair.value);
      }
    }
  }
  return total(sums.widened());
}

/// The Sums of one column's triangle with one vector of rows after another.
class ColumnSums {
 public:
  explicit ColumnSums(double k) : half_turns_per_m_(static_cast<float>(-k / pi)) {}

  [[nodiscard]] HWY_INLINE Sums with(const RowLanes& own) {
    const TriangleRule& rule = own.rule;
    const auto& [points, own_points] = points_of(own);
    const F3 apart = twice(own.apart), side1 = twice(own.side1), side2 = twice(own.side2);
    const F turns = all(half_turns_per_m_);
    const Phasor zero{all(0), all(0)};
    const Index count = rule.count, steps = (count + 1) / 2;
    Scratch<F3, (most_points + 1) / 2> offsets;
    Scratch<Polar, (most_points + 1) / 2 * most_points> polars;
    for (Index i = 0; i < steps; ++i) {
      const F3& q = offsets[i] = combine(own_points[i].u, side1, own_points[i].v, side2);
      const F3 reach{apart[0] + q[0], apart[1] + q[1], apart[2] + q[2]};
      for (Index j = 0; j < count; ++j) {
        const F3 between{reach[0] - all(points[j].at[0]), reach[1] - all(points[j].at[1]),
                         reach[2] - all(points[j].at[2])};
        polars[i * count + j].t = dot(between, between);
      }
    }
    for (Polar& polar : polars.first(steps * count)) polar = Polar::of(polar.t, turns);
    NarrowSums sums = NarrowSums::zero();
    for (Index i = 0; i < steps; ++i) {
      Phasor inner = zero, inner_x = zero, inner_y = zero, inner_z = zero;
      for (Index j = 0; j < count; ++j) {
        const Phasor value = polars[i * count + j].value();
        inner.add(all(points[j].weight), value);
        inner_x.add(all(points[j].weighted[0]), value);
        inner_y.add(all(points[j].weighted[1]), value);
        inner_z.add(all(points[j].weighted[2]), value);
      }
      const F weight = own_points[i].weight;
      sums.g.add(weight, inner);
      const auto add_axis = [&](int axis, const Phasor& inner_p) HWY_ATTR {
        sums.gp[axis].add(weight, inner_p);
        sums.gq[axis].add(weight * offsets[i][axis], inner);
        sums.gpq.add(weight * offsets[i][axis], inner_p);
      };
      add_axis(0, inner_x);
      add_axis(1, inner_y);
      add_axis(2, inner_z);
    }
    return sums.widened();
  }

 private:
  struct NarrowPoint {
    std::array<float, 3> at, weighted;
    float weight;
  };

  /// Two points of a rule, from the centroid.
  struct RowPoints {
    F u, v, weight;
  };
  static constexpr int most_points = 25;
  struct Points {
    std::array<NarrowPoint, most_points> of_column;
    std::array<RowPoints, (most_points + 1) / 2> of_rows;
  };

  HWY_INLINE const Points& points_of(const RowLanes& own) {
    const TriangleRule& rule = own.rule;
    Points& points = points_[&rule - rules_];
    if (std::exchange(have_points_[&rule - rules_], true)) return points;
    const auto narrow = [](Vec3 v) {
      return std::array{static_cast<float>(v.x), static_cast<float>(v.y), static_cast<float>(v.z)};
    };
    for (int i = 0; i < rule.count; ++i)
      points.of_column[i] = {narrow(own.points[i].at), narrow(own.points[i].weighted),
                             static_cast<float>(own.points[i].weight)};
    for (int i = 0; i < rule.count; i += 2) {
      const int next = std::min(i + 1, rule.count - 1);
      points.of_rows[i / 2] = {halves(rule.u[i] - 1.0 / 3, rule.u[next] - 1.0 / 3),
                               halves(rule.v[i] - 1.0 / 3, rule.v[next] - 1.0 / 3),
                               halves(rule.weight[i], next > i ? rule.weight[next] : 0)};
    }
    return points;
  }

  float half_turns_per_m_;
  const TriangleRule* rules_ = triangle_rules().data();
  Scratch<Points, max_bulk_rules> points_;
  std::array<bool, max_bulk_rules> have_points_{};
};

}  // namespace ninefold::HWY_NAMESPACE::single
HWY_AFTER_NAMESPACE();
#endif

#endif
