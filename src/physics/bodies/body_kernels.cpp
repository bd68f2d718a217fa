#include "physics/bodies/body_kernels.hpp"

#include "core/lane_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "physics/bodies/body_kernels.cpp"
#include <hwy/foreach_target.h>
// This needs the one above.
#include "physics/pair_sums.hpp"

HWY_BEFORE_NAMESPACE();
namespace ninefold::HWY_NAMESPACE {
namespace {

/// exp(x) for x <= 0, to 3e-10: a Taylor polynomial for what the nearest power of 2 leaves.
HWY_INLINE V decay(V x) {
  const V magic = all(0x1.8p52 + 1023), clamped = hn::Max(x, all(-700));
  const V rounded = hn::MulAdd(clamped, all(std::numbers::log2e), magic);
  const V t = hn::NegMulAdd(rounded - magic, all(std::numbers::ln2), clamped);
  V sum = all(1.0 / 40320);
  for (const double term : {1.0 / 5040, 1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 0.5, 1.0, 1.0})
    sum = hn::MulAdd(sum, t, all(term));
  return sum *
         hn::BitCast(tag, hn::ShiftLeft<52>(hn::BitCast(hn::RebindToUnsigned<Tag>(), rounded)));
}

/// g = exp(-jkR) / R, and h = -(1 + jkR) g / R^2, whose product with r - r' is grad g.
struct Green {
  Wave g, h;
};

template <bool IsRemainder>
HWY_INLINE Green green(const Vector3& apart, Complex k) {
  V distance2 = dot(apart, apart);
  // The remainder is constant where k R is below 1e-6.
  if constexpr (IsRemainder) distance2 = hn::Max(distance2, all(1e-12 / square(k.real())));
  const V inverse = inverse_root(distance2), distance = distance2 * inverse;
  const V size = k.imag() == 0 ? inverse : inverse * decay(all(k.imag()) * distance);
  const Wave g = phasor(distance * all(-k.real() / pi), size);
  const V u = inverse * (all(k.imag()) - inverse), v = inverse * all(-k.real());
  Green result{g, {hn::MulSub(g.re, u, g.im * v), hn::MulAdd(g.re, v, g.im * u)}};
  if constexpr (IsRemainder) {
    const V half = all(square(k.real()) / 2);
    result.g.re = hn::MulAdd(half, distance, g.re - inverse);
    result.h.re = hn::MulAdd(hn::MulAdd(inverse, inverse, half), inverse, result.h.re);
  }
  return result;
}

/// sum += a x b
HWY_INLINE void add_cross(Wave3& sum, const Vector3& a, const Wave3& b) {
  add(sum.x, a.y, b.z);
  add(sum.x, hn::Neg(a.z), b.y);
  add(sum.y, a.z, b.x);
  add(sum.y, hn::Neg(a.x), b.z);
  add(sum.z, a.x, b.y);
  add(sum.z, hn::Neg(a.y), b.x);
}

/// As CurlMoments. The gradient is at the point p.
struct CurlSums {
  Sums plain;
  Wave3 slope, turn;
};
HWY_INLINE CurlSums zero_curl_sums() { return {zero_sums(), zero_wave3(), zero_wave3()}; }

HWY_INLINE CurlMoments curl_total(const CurlSums& sums) {
  const auto& [plain, slope, turn] = sums;
  return {total(plain),
          {total(slope.x), total(slope.y), total(slope.z)},
          {total(turn.x), total(turn.y), total(turn.z)}};
}

/// Adds the sum over `points` for each lane's own point q, which is `reach` from their origin.
template <bool WithCurl, bool IsRemainder>
HWY_INLINE void add_points(CurlSums& sums, const Point* points, int count, const Vector3& q,
                           const Vector3& reach, V weight, Complex k) {
  Wave g = zero_wave(), h = zero_wave();
  Wave3 gp = zero_wave3(), hp = zero_wave3();
  for (int i = 0; i < count; ++i) {
    const Green value = green<IsRemainder>(minus(reach, all(points[i].at)), k);
    add(g, all(points[i].weight), value.g);
    add(gp, all(points[i].weighted), value.g);
    if constexpr (!WithCurl) continue;
    add(h, all(points[i].weight), value.h);
    add(hp, all(points[i].weighted), value.h);
  }
  sums.plain.add_lane_point(q, weight, g, gp);
  if constexpr (!WithCurl) return;
  const V negated = hn::Neg(weight);
  const Vector3 back{negated * reach.x, negated * reach.y, negated * reach.z};
  add(sums.slope, weight, hp);
  add(sums.slope, back, h);
  add_cross(sums.turn, back, hp);
}

/// For the column's corner b and a row's a, K has (a - b) . (turn - slope x b).
HWY_INLINE void store_curls(const CurlSums& sums, const RowLanes& own, Complex* out, Index stride) {
  const std::array from_corner = own.from_corners();
  for (int i = 0; i < 3; ++i) {
    Wave3 turn = sums.turn;
    add_cross(turn, all(own.corners[i]), sums.slope);
    for (int j = 0; j < 3; ++j) {
      Wave z = zero_wave();
      add_dot(z, minus(minus(own.apart, from_corner[j]), all(own.corners[i])), turn);
      store_wave(z, out + (3 * i + j) * stride);
    }
  }
}

template <bool WithCurl>
HWY_INLINE void couple_lanes(const RowLanes& own, Complex k, Complex charge, Complex* out,
                             Complex* curls, Index stride) {
  CurlSums sums = zero_curl_sums();
  for (int i = 0; i < own.rule.count; ++i) {
    const Vector3 q = own.point(i);
    add_points<WithCurl, false>(sums, own.points, own.rule.count, q, plus(own.apart, q),
                                all(own.rule.weight[i]), k);
  }
  const Wave& g = sums.plain.g;
  Wave common = sums.plain.gpq;
  add(common, all(charge.real()), g);
  add(common, all(charge.imag()), {hn::Neg(g.im), g.re});
  for_corner_pairs(sums.plain, common, own, [&](int slot, const Wave& z) HWY_ATTR {
    store_wave(z, out + own.first + slot * stride);
  });
  if constexpr (WithCurl) store_curls(sums, own, curls + own.first, stride);
}

template <bool WithCurl, bool IsRemainder>
CurlMoments moments_by_rule(const Triangle& first, const Triangle& second, const TriangleRule& rule,
                            Complex k) {
  const std::vector<Point>& points = points_on(first, rule);
  const Vector3 side1 = all(second[1] - second[0]), side2 = all(second[2] - second[0]);
  CurlSums sums = zero_curl_sums();
  for (Index i = 0; i < rule.count; i += lanes) {
    const Vector3 q = combine(load(rule.u, i), side1, load(rule.v, i), side2);
    add_points<WithCurl, IsRemainder>(sums, points.data(), rule.count, q,
                                      plus(all(second[0] - first[0]), q), load(rule.weight, i), k);
  }
  return curl_total(sums);
}

}  // namespace

void couple_in_medium(const TriangleTable& rows, Index count, Vec3 offset,
                      const TriangleTable& columns, Index column, Complex k, Complex* out,
                      Complex* curls, std::vector<int>& close) {
  const Complex charge = -4.0 / (k * k);
  for_row_lanes(rows, count, offset, columns, column, close, [&](const RowLanes& own) HWY_ATTR {
    if (curls == nullptr) {
      couple_lanes<false>(own, k, charge, out, curls, rows.padded_size());
    } else {
      couple_lanes<true>(own, k, charge, out, curls, rows.padded_size());
    }
  });
}

CurlMoments product_curl_moments(const Triangle& first, const Triangle& second,
                                 const TriangleRule& rule, Complex k, bool with_curl) {
  return with_curl ? moments_by_rule<true, false>(first, second, rule, k)
                   : moments_by_rule<false, false>(first, second, rule, k);
}

CurlMoments remainder_curl_moments(const Triangle& first, const Triangle& second,
                                   const TriangleRule& rule, Complex k, bool with_curl) {
  return with_curl ? moments_by_rule<true, true>(first, second, rule, k)
                   : moments_by_rule<false, true>(first, second, rule, k);
}

CurlMoments touching_curl_moments(const Triangle& first, const Triangle& second,
                                  const PairRule& rule, Complex k, bool with_curl) {
  const Vector3 first1 = all(first[1] - first[0]), first2 = all(first[2] - first[0]);
  const Vector3 second1 = all(second[1] - second[0]), second2 = all(second[2] - second[0]);
  CurlSums sums = zero_curl_sums();
  for (Index i = 0; i < std::ssize(rule.weight); i += lanes) {
    const Vector3 p = combine(load(rule.u, i), first1, load(rule.v, i), first2);
    const Vector3 q = combine(load(rule.s, i), second1, load(rule.t, i), second2);
    const V weight = load(rule.weight, i);
    const Green value = green<false>(minus(p, q), k);
    Wave3 gp = zero_wave3();
    add(gp, p, value.g);
    sums.plain.add_lane_point(q, weight, value.g, gp);
    if (!with_curl) continue;
    Wave3 gradient = zero_wave3();
    add(gradient, minus(p, q), {weight * value.h.re, weight * value.h.im});
    add(sums.slope, all(1), gradient);
    add_cross(sums.turn, minus(all(Vec3{}), p), gradient);
  }
  return curl_total(sums);
}

}  // namespace ninefold::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ninefold {

HWY_EXPORT(couple_in_medium);
HWY_EXPORT(product_curl_moments);
HWY_EXPORT(remainder_curl_moments);
HWY_EXPORT(touching_curl_moments);

void couple_in_medium(const TriangleTable& rows, Index count, Vec3 offset,
                      const TriangleTable& columns, Index column, Complex k, Complex* out,
                      Complex* curls, std::vector<int>& close) {
  HWY_DYNAMIC_DISPATCH(couple_in_medium)(rows, count, offset, columns, column, k, out, curls,
                                         close);
}

CurlMoments product_curl_moments(const Triangle& first, const Triangle& second,
                                 const TriangleRule& rule, Complex k, bool with_curl) {
  return HWY_DYNAMIC_DISPATCH(product_curl_moments)(first, second, rule, k, with_curl);
}

CurlMoments remainder_curl_moments(const Triangle& first, const Triangle& second,
                                   const TriangleRule& rule, Complex k, bool with_curl) {
  return HWY_DYNAMIC_DISPATCH(remainder_curl_moments)(first, second, rule, k, with_curl);
}

CurlMoments touching_curl_moments(const Triangle& first, const Triangle& second,
                                  const PairRule& rule, Complex k, bool with_curl) {
  return HWY_DYNAMIC_DISPATCH(touching_curl_moments)(first, second, rule, k, with_curl);
}

}  // namespace ninefold
#endif
