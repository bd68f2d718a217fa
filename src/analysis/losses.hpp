#pragma once

#include <vector>

#include "lattice/structure.hpp"

namespace ninefold {

/// The power [W] that imperfect metal and the gaps that are not numbered ports turn into heat, for
/// each row of `currents`. What the ports accept, less this, is radiated.
[[nodiscard]] std::vector<double> dissipated_power(const Structure& structure, double frequency_hz,
                                                   ConstMatrixView currents);
/// Whether that power is zero for any currents.
[[nodiscard]] bool is_lossless(const Structure& structure, double frequency_hz);

}  // namespace ninefold
