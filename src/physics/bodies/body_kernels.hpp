#pragma once

#include "physics/kernels.hpp"

/// The inner loops for a medium that may be lossy, and for magnetic currents. With corner functions
/// f and g = exp(-jkR) / R, they give 16 pi times
///   L / (j k) = Int Int (f . f' - div f div' f' / k^2) G dS' dS,  K = Int f . Int grad G x f' dS'
///   dS.
namespace ninefold {

/// As `couple_with_many`, with L in `out`, and K in `curls` unless that is null.
void couple_in_medium(const TriangleTable& rows, Index count, Vec3 offset,
                      const TriangleTable& columns, Index column, Complex k, Complex* out,
                      Complex* curls, std::vector<int>& close);

/// As their namesakes for a real wavenumber. The remainder lacks 1 / R - (Re k)^2 R / 2.
[[nodiscard]] CurlMoments product_curl_moments(const Triangle& first, const Triangle& second,
                                               const TriangleRule& rule, Complex k, bool with_curl);
[[nodiscard]] CurlMoments remainder_curl_moments(const Triangle& first, const Triangle& second,
                                                 const TriangleRule& rule, Complex k,
                                                 bool with_curl);
[[nodiscard]] CurlMoments touching_curl_moments(const Triangle& first, const Triangle& second,
                                                const PairRule& rule, Complex k, bool with_curl);

/// L and K of triangles that are the same, touch or are close. The quadrature has the size of k.
struct MediumCouplings {
  CornerCouplings plain, curl;
};
[[nodiscard]] MediumCouplings close_medium_couplings(const Triangle& first, const Triangle& second,
                                                     Complex k, const Quadrature& quadrature,
                                                     bool with_curl);

}  // namespace ninefold
