#pragma once

#include "case/excitation.hpp"

namespace ninefold {

/// For `count` equally spaced elements, to any scale.
[[nodiscard]] std::vector<double> taper_amplitudes(const Taper& taper, int count);

}  // namespace ninefold
