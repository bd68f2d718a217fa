#pragma once

#include <array>

#include "analysis/beam.hpp"

/// What follows from rE [V] in one direction.
namespace ninefold {

/// Of a ratio of powers; -300 for nothing.
[[nodiscard]] inline double decibels(double ratio) {
  return ratio < 1e-30 ? -300 : 10 * std::log10(ratio);
}

/// Directivity for the radiated power, gain for the accepted, and realised gain for the incident.
/// Undefined where that power is not positive.
[[nodiscard]] inline double gain_dbi(double intensity_w_sr, double power_w) {
  return power_w > 0 ? decibels(4 * pi * intensity_w_sr / power_w) : undefined;
}

/// The cross-section [m^2] that takes a power from a plane wave of 1 V/m.
[[nodiscard]] inline double cross_section(double power_w) { return 2 * eta0 * power_w; }

/// The radar cross-section of a field that a plane wave of 1 V/m has scattered.
[[nodiscard]] inline double rcs_dbsm(double intensity_w_sr) {
  return decibels(cross_section(4 * pi * intensity_w_sr));
}

/// Co- and cross-polar parts by Ludwig's third definition; phi is from the co-polar axis.
[[nodiscard]] inline std::array<Complex, 2> ludwig3(Complex e_theta, Complex e_phi,
                                                    double phi_rad) {
  const double cosine = std::cos(phi_rad), sine = std::sin(phi_rad);
  return {cosine * e_theta - sine * e_phi, sine * e_theta + cosine * e_phi};
}

/// Right- and left-handed parts, in the sense of the IEEE.
[[nodiscard]] inline std::array<Complex, 2> circular(Complex e_theta, Complex e_phi) {
  const Complex turned = Complex(0, 1) * e_phi;
  return {std::sqrt(0.5) * (e_theta + turned), std::sqrt(0.5) * (e_theta - turned)};
}

}  // namespace ninefold
