#pragma once

#include "lattice/structure.hpp"

namespace ninefold {

/// How much an error in the integrals changes the answers, for `fill_error`.
///
/// An error dZ changes what a source with the current y receives of a current x by y^T dZ x. The
/// largest integrals are those of a triangle with itself, so that is in proportion to the sum over
/// the triangles of sqrt(w(x) w(y)), where w [W] is the reactive power of the triangle's charge and
/// current alone. For S, y is a port's current; for a pattern, a plane wave's.
class Sensitivity {
 public:
  /// The voltages of three plane waves, which between them drive every small resonator.
  [[nodiscard]] static Matrix trial_waves(const Structure& structure, double frequency_hz);

  /// From the rough currents of those waves, or from none to judge S alone. The structure must
  /// outlive this.
  Sensitivity(const Structure& structure, double frequency_hz, ConstMatrixView wave_currents);

  /// Of S and the patterns, for the worst row. Each is a port's current with 1 W incident.
  [[nodiscard]] double of_ports(ConstMatrixView currents) const;
  /// Of the scattered patterns, for the worst row. Each is from a plane wave of 1 V/m.
  [[nodiscard]] double of_waves(ConstMatrixView voltages, ConstMatrixView currents) const;

 private:
  const Structure* structure_;
  double frequency_hz_;
  std::vector<double> waves_w_;  ///< for each triangle of each part, the largest w of a trial wave
};

/// The largest |rE| [V] of each row of currents, among so many directions all round.
[[nodiscard]] std::vector<double> pattern_peaks(const Structure& structure, double frequency_hz,
                                                ConstMatrixView currents, int directions);

/// The same over the radiation factor, for plane waves with these voltages. A large body's peak is
/// its narrow forward lobe, v^H x, which is tried too.
[[nodiscard]] std::vector<double> scattered_peaks(const Structure& structure, double frequency_hz,
                                                  ConstMatrixView voltages,
                                                  ConstMatrixView currents, int directions);

}  // namespace ninefold
