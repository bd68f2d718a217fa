#pragma once

#include "analysis/beam.hpp"

/// Powers, gains and polarisations. Ports have 1 W incident in all, and a plane wave has 1 V/m.
namespace ninefold {

/// The power [W] that is taken in and not radiated.
struct Losses {
  double surface_waves_w = undefined, dielectric_w = undefined, metal_w = undefined,
         loads_w = undefined;
  std::vector<double> bodies_w;  ///< each dielectric body's share of `dielectric_w`

  [[nodiscard]] double total_w() const {
    return surface_waves_w + dielectric_w + metal_w + loads_w;
  }
  /// Gives the dielectric the sum of its bodies. Where that is not known, it gets what the others
  /// leave of a total, and so does a body that alone is undefined.
  void close(double total_w);
};

/// What results.h5 holds of one excitation at one frequency.
struct Figures {
  double accepted_w = undefined;  ///< by the ports, if they are driven
  double radiated_w = undefined;  ///< or scattered
  double efficiency = undefined;
  double back_intensity = undefined;  ///< [W/sr] towards the source of a plane wave
  Beam beam;
  Losses losses;
};

/// Of a ratio of powers; -300 for nothing.
[[nodiscard]] inline double decibels(double ratio) {
  return ratio < 1e-30 ? -300 : 10 * std::log10(ratio);
}
/// An intensity against that of a power spread evenly; undefined where that is not positive.
[[nodiscard]] inline double gain_dbi(double intensity_w_sr, double power_w) {
  return power_w > 0 ? decibels(4 * pi * intensity_w_sr / power_w) : undefined;
}
/// The radar cross-section that scatters an intensity.
[[nodiscard]] inline double rcs_dbsm(double intensity_w_sr) {
  return decibels(2 * eta0 * (4 * pi * intensity_w_sr));
}

/// For the radiated, the accepted and the incident power.
struct Gains {
  double directivity_dbi, gain_dbi, realized_dbi;
};

/// The figures of an excitation, and what follows from them.
struct Merits : Figures {
  explicit Merits(const Figures& figures);
  double tarc, tarc_db, total_efficiency;
  Gains peak;
  double monostatic_rcs_dbsm, scattering_cross_section_m2;  ///< if it is a plane wave
};

/// rE [V] in one direction, and what follows from it. `turn_rad` is phi less the co-polar axis.
struct FieldQuantities {
  FieldQuantities(Complex theta, Complex phi, double turn_rad, const Figures& figures);
  Complex e_theta, e_phi, e_co, e_cross, e_rhcp, e_lhcp;  ///< the hands are the IEEE's
  Gains gains;
  double co_realized_dbi, cross_realized_dbi, axial_ratio_db, bistatic_rcs_dbsm;
};

/// Co- and cross-polar parts by Ludwig's third definition.
[[nodiscard]] std::array<Complex, 2> ludwig3(Complex e_theta, Complex e_phi, double turn_rad);

/// The powers that go with an exported pattern.
struct Powers {
  double radiated_w, accepted_w, incident_w;
};
/// Of each excitation. A scattered field counts as radiated without loss, from 1 W where its power
/// is not known.
[[nodiscard]] std::vector<Powers> excitation_powers(const std::vector<Figures>& figures);
/// Of each port, driven alone.
[[nodiscard]] std::vector<Powers> port_powers(const Matrix& s,
                                              const std::vector<double>& dissipated_w);

}  // namespace ninefold
