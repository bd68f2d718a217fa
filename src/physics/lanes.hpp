// Arithmetic on vectors of points. Highway includes this once for each instruction set.
#if defined(NINEFOLD_LANES_TOGGLE) == defined(HWY_TARGET_TOGGLE)
#ifdef NINEFOLD_LANES_TOGGLE
#undef NINEFOLD_LANES_TOGGLE
#else
#define NINEFOLD_LANES_TOGGLE
#endif

#include <hwy/highway.h>
// This needs the one above.
#include <hwy/contrib/math/math-inl.h>

#include "core/geometry.hpp"
#include "core/types.hpp"
#include "quadrature/triangle_rules.hpp"

HWY_BEFORE_NAMESPACE();
namespace ninefold::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, max_lanes>;
using V = hn::Vec<Tag>;
constexpr Tag tag;
constexpr Index lanes = hn::MaxLanes(tag);

HWY_INLINE V all(double x) { return hn::Set(tag, x); }
HWY_INLINE V load(const std::vector<double>& from, Index at) {
  return hn::LoadU(tag, from.data() + at);
}

struct Vector3 {
  V x, y, z;
};
HWY_INLINE Vector3 all(Vec3 v) { return {all(v.x), all(v.y), all(v.z)}; }
HWY_INLINE Vector3 load(const std::array<std::vector<double>, 3>& from, Index at) {
  return {load(from[0], at), load(from[1], at), load(from[2], at)};
}
HWY_INLINE Vector3 plus(const Vector3& a, const Vector3& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}
HWY_INLINE Vector3 minus(const Vector3& a, const Vector3& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}
HWY_INLINE V dot(const Vector3& a, const Vector3& b) {
  return hn::MulAdd(a.x, b.x, hn::MulAdd(a.y, b.y, a.z * b.z));
}
/// u a + v b
HWY_INLINE Vector3 combine(V u, const Vector3& a, V v, const Vector3& b) {
  return {hn::MulAdd(u, a.x, v * b.x), hn::MulAdd(u, a.y, v * b.y), hn::MulAdd(u, a.z, v * b.z)};
}

/// A complex number in each lane. Highway's vectors are not zeroed by `{}` on every target.
struct Wave {
  V re, im;
};
HWY_INLINE Wave zero_wave() { return {all(0), all(0)}; }
HWY_INLINE void add(Wave& sum, V factor, const Wave& term) {
  sum.re = hn::MulAdd(factor, term.re, sum.re);
  sum.im = hn::MulAdd(factor, term.im, sum.im);
}
struct Wave3 {
  Wave x, y, z;
};
HWY_INLINE Wave3 zero_wave3() { return {zero_wave(), zero_wave(), zero_wave()}; }
HWY_INLINE void add(Wave3& sum, const Vector3& factor, const Wave& term) {
  add(sum.x, factor.x, term);
  add(sum.y, factor.y, term);
  add(sum.z, factor.z, term);
}
HWY_INLINE void add(Wave3& sum, V factor, const Wave3& term) {
  add(sum.x, factor, term.x);
  add(sum.y, factor, term.y);
  add(sum.z, factor, term.z);
}
HWY_INLINE void add_dot(Wave& sum, const Vector3& factor, const Wave3& term) {
  add(sum, factor.x, term.x);
  add(sum, factor.y, term.y);
  add(sum, factor.z, term.z);
}

/// amplitude exp(j pi half_turns), to 3e-10: minimax polynomials within a quarter turn.
HWY_INLINE Wave phasor(V half_turns, V amplitude) {
  // Adding 1.5 x 2^52 rounds to a whole number, and leaves its parity in the lowest bit.
  const V magic = all(0x1.8p52), rounded = half_turns + magic;
  const V t = half_turns - (rounded - magic), t2 = t * t;
  const V sign =
      hn::BitCast(tag, hn::ShiftLeft<63>(hn::BitCast(hn::RebindToUnsigned<Tag>(), rounded)));
  V cosine = hn::MulAdd(t2, all(-0.024420699778964914), all(0.23495392553814146));
  V sine = hn::MulAdd(t2, all(-0.0070157931588130705), all(0.08204244790628719));
  cosine = hn::MulAdd(t2, cosine, all(-1.3352161048480202));
  sine = hn::MulAdd(t2, sine, all(-0.5992504607245833));
  cosine = hn::MulAdd(t2, cosine, all(4.058709599757544));
  sine = hn::MulAdd(t2, sine, all(2.550163171496054));
  cosine = hn::MulAdd(t2, cosine, all(-4.93480215608767));
  sine = hn::MulAdd(t2, sine, all(-5.167712761384259));
  cosine = hn::MulAdd(t2, cosine, all(1));
  sine = hn::MulAdd(t2, sine, all(pi));
  const V signed_amplitude = hn::Xor(amplitude, sign);
  return {cosine * signed_amplitude, sine * (t * signed_amplitude)};
}

/// 1 / sqrt(x). Wide vectors divide slowly, so they correct a 12-bit estimate to fourth order.
HWY_INLINE V inverse_root(V x) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2  // better targets have lower numbers
  const hn::Rebind<float, Tag> narrow;
  const V y = hn::PromoteTo(tag, hn::ApproximateReciprocalSqrt(hn::DemoteTo(narrow, x)));
  const V e = hn::NegMulAdd(x * y, y, all(1));
  return hn::MulAdd(y * e, hn::MulAdd(e, hn::MulAdd(e, all(5.0 / 16), all(3.0 / 8)), all(0.5)), y);
#else
  return all(1) / hn::Sqrt(x);
#endif
}

/// exp(-j k R) / R for R = |apart|, given -k / pi.
HWY_INLINE Wave kernel(const Vector3& apart, V half_turns_per_m) {
  const V distance2 = dot(apart, apart), inverse = inverse_root(distance2);
  return phasor(distance2 * half_turns_per_m * inverse, inverse);
}

}  // namespace ninefold::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
