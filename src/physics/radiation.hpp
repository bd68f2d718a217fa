#pragma once

#include <span>
#include <vector>

#include "lattice/structure.hpp"

namespace ninefold {

/// By reciprocity, rE [V] over the sum of currents times a plane wave's voltages: -j k eta / (4
/// pi).
constexpr Complex radiation_factor(double k) { return {0, -k * eta0 / (4 * pi)}; }

/// rE [V] = r exp(+jkr) E, with phases referred to the origin: a row for each excitation and a
/// column for each direction.
struct FarFields {
  Matrix theta, phi;
};

/// rE = -j k eta / (4 pi) Int J_transverse exp(+j k radial . r) dS, from each component's reception
/// and its parts' offsets. It costs excitations x directions x coefficients; for many, see
/// RadiatingModes.
[[nodiscard]] FarFields far_fields(const Structure& structure, double frequency_hz,
                                   ConstMatrixView currents, std::span<const Direction> directions);

/// The voltages of plane waves that arrive from `directions`, with 1 V/m and phase 0 at the origin:
/// E = unit exp(+j k radial . r). Row 2 i has theta_unit of direction i, row 2 i + 1 its phi_unit.
[[nodiscard]] Matrix plane_wave_voltages(const Structure& structure, double frequency_hz,
                                         std::span<const Direction> directions);

}  // namespace ninefold
