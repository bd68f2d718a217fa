#pragma once

#include <vector>

#include "lattice/structure.hpp"

namespace ninefold {

/// The power [W] that imperfect metal turns into heat, for each row of `currents`.
[[nodiscard]] std::vector<double> metal_loss(const Structure& structure, double frequency_hz,
                                             ConstMatrixView currents);
/// The same of the gaps that are not numbered ports.
[[nodiscard]] std::vector<double> load_loss(const Structure& structure, double frequency_hz,
                                            ConstMatrixView currents);
/// The sum of both.
[[nodiscard]] std::vector<double> dissipated_power(const Structure& structure, double frequency_hz,
                                                   ConstMatrixView currents);
/// Re(V . conj(I)) / 2 [W] of each row.
[[nodiscard]] std::vector<double> delivered_power(ConstMatrixView voltages,
                                                  ConstMatrixView currents);
/// Whether the loss in metal, or in loads, is zero for any currents.
[[nodiscard]] bool has_lossless_metal(const Structure& structure, double frequency_hz);
[[nodiscard]] bool has_lossless_loads(const Structure& structure);

}  // namespace ninefold
