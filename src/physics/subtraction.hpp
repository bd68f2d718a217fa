#pragma once

#include "physics/moments.hpp"

namespace ninefold {

/// The moments of any two triangles, however close or thin, to a relative `accuracy`. The terms
/// 1 / R and R of the kernel are integrated in closed form over the second triangle and adaptively
/// over the first. It is slow, and serves where the fixed rules do not converge.
[[nodiscard]] Moments subtracted_moments(const Triangle& first, const Triangle& second, double k,
                                         double accuracy);

}  // namespace ninefold
