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

struct Phasor {
  F re, im;

  HWY_INLINE void add(F factor, const Phasor& term) {
    re = hn::MulAdd(factor, term.re, re);
    im = hn::MulAdd(factor, term.im, im);
  }
  [[nodiscard]] HWY_INLINE Wave widened() const { return {sum_of_halves(re), sum_of_halves(im)}; }
};

/// exp(-j k R) / R, given -k / pi; see `phasor`.
HWY_INLINE Phasor kernel(F distance2, F half_turns_per_m) {
#if HWY_ARCH_X86
  const F rough = hn::ApproximateReciprocalSqrt(distance2);
  const F inverse =
      hn::MulAdd(all(0.5F) * rough, hn::NegMulAdd(distance2 * rough, rough, all(1)), rough);
#else
  const F inverse = all(1) / hn::Sqrt(distance2);
#endif
  const F half_turns = distance2 * half_turns_per_m * inverse, magic = all(0x1.8p23F),
          rounded = half_turns + magic;
  const F t = half_turns - (rounded - magic), t2 = t * t;
  const F sign = hn::BitCast(
      both, hn::ShiftLeft<31>(hn::BitCast(hn::RebindToUnsigned<decltype(both)>(), rounded)));
  F cosine = hn::MulAdd(t2, all(0.22002856F), all(-1.3320674F)),
    sine = hn::MulAdd(t2, all(0.07721795F), all(-0.59804398F));
  cosine = hn::MulAdd(t2, cosine, all(4.0584472F));
  sine = hn::MulAdd(t2, sine, all(2.5500312F));
  cosine = hn::MulAdd(t2, cosine, all(-4.9347953F));
  sine = hn::MulAdd(t2, sine, all(-5.1677069F));
  cosine = hn::MulAdd(t2, cosine, all(1));
  sine = hn::MulAdd(t2, sine, all(3.1415926F));
  const F amplitude = hn::Xor(inverse, sign);
  return {cosine * amplitude, sine * (t * amplitude)};
}

/// The Sums of one column's triangle with one vector of rows after another.
class ColumnSums {
 public:
  explicit ColumnSums(double k) : half_turns_per_m_(static_cast<float>(-k / pi)) {}

  [[nodiscard]] HWY_INLINE Sums with(const RowLanes& own) {
    const TriangleRule& rule = own.rule;
    const NarrowPoint* const points = points_of(own);
    const F3 apart = twice(own.apart), side1 = twice(own.side1), side2 = twice(own.side2);
    const F turns = all(half_turns_per_m_);
    const Phasor zero{all(0), all(0)};
    Phasor g = zero, gpq = zero;
    std::array gp{zero, zero, zero}, gq = gp;
    for (int i = 0; i < rule.count; i += 2) {
      const int next = std::min(i + 1, rule.count - 1);
      const F u = halves(rule.u[i] - 1.0 / 3, rule.u[next] - 1.0 / 3),
              v = halves(rule.v[i] - 1.0 / 3, rule.v[next] - 1.0 / 3),
              weight = halves(rule.weight[i], next > i ? rule.weight[next] : 0);
      const F3 q{hn::MulAdd(u, side1[0], v * side2[0]), hn::MulAdd(u, side1[1], v * side2[1]),
                 hn::MulAdd(u, side1[2], v * side2[2])};
      const F3 reach{apart[0] + q[0], apart[1] + q[1], apart[2] + q[2]};
      Phasor inner = zero, inner_x = zero, inner_y = zero, inner_z = zero;
      for (const NarrowPoint& point : std::span(points, rule.count)) {
        const F x = reach[0] - all(point.at[0]), y = reach[1] - all(point.at[1]),
                z = reach[2] - all(point.at[2]);
        const Phasor value = kernel(hn::MulAdd(x, x, hn::MulAdd(y, y, z * z)), turns);
        inner.add(all(point.weight), value);
        inner_x.add(all(point.weighted[0]), value);
        inner_y.add(all(point.weighted[1]), value);
        inner_z.add(all(point.weighted[2]), value);
      }
      g.add(weight, inner);
      const auto add_axis = [&](int axis, const Phasor& inner_p) HWY_ATTR {
        gp[axis].add(weight, inner_p);
        gq[axis].add(weight * q[axis], inner);
        gpq.add(weight * q[axis], inner_p);
      };
      add_axis(0, inner_x);
      add_axis(1, inner_y);
      add_axis(2, inner_z);
    }
    return {g.widened(),
            gpq.widened(),
            {gp[0].widened(), gp[1].widened(), gp[2].widened()},
            {gq[0].widened(), gq[1].widened(), gq[2].widened()}};
  }

 private:
  struct NarrowPoint {
    std::array<float, 3> at, weighted;
    float weight;
  };

  HWY_INLINE const NarrowPoint* points_of(const RowLanes& own) {
    const Index level = &own.rule - rules_;
    if (std::exchange(have_points_[level], true)) return points_[level].data();
    const auto narrow = [](Vec3 v) {
      return std::array{static_cast<float>(v.x), static_cast<float>(v.y), static_cast<float>(v.z)};
    };
    for (int i = 0; i < own.rule.count; ++i)
      points_[level][i] = {narrow(own.points[i].at), narrow(own.points[i].weighted),
                           static_cast<float>(own.points[i].weight)};
    return points_[level].data();
  }

  float half_turns_per_m_;
  const TriangleRule* rules_ = triangle_rules().data();
  std::array<std::array<NarrowPoint, 25>, max_bulk_rules> points_;
  std::array<bool, max_bulk_rules> have_points_{};
};

}  // namespace ninefold::HWY_NAMESPACE::single
HWY_AFTER_NAMESPACE();
#endif

#endif
