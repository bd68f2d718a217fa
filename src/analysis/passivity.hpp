#pragma once

#include "core/matrix.hpp"

namespace ninefold {

/// The largest singular value of S: above 1, some excitation gets back more power than it sends.
/// Beyond 200 ports it is a lower bound, which may fall short by about 1e-3.
[[nodiscard]] double largest_wave_gain(const Matrix& s);

}  // namespace ninefold
