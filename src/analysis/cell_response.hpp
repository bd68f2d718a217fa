#pragma once

#include "analysis/response.hpp"
#include "strategy/periodic/cell_answer.hpp"

/// What follows from the solves of an infinite array. Powers are those of one cell, with 1 W
/// incident.
namespace ninefold {

class CellBodyLosses;

/// A solved point, as results.h5 holds it; see CellPoint and CellAnswer.
struct CellResponse {
  Matrix drives, s;
  std::vector<FloquetWave> waves;
  Matrix amplitudes;
  std::vector<Losses> losses;  ///< of each drive
  bool is_at_onset = false;

  /// `currents` has a row for each source. It may be empty unless the metal is lossy, or the
  /// `bodies` need it.
  [[nodiscard]] static CellResponse of(const Structure& cell, double frequency_hz,
                                       const CellPoint& point, CellAnswer answer,
                                       const Matrix& currents, const CellBodyLosses& bodies);

  /// The waves of a drive, as one column: those that leave the ports, and those of the modes.
  [[nodiscard]] Matrix port_waves(Index drive) const;
  [[nodiscard]] Matrix mode_waves(Index drive) const;
  /// What of a drive's power is not lost: in the ports, in the mode of order 0, and in all others.
  struct Outgoing {
    double ports_w = 0, up_w = 0, down_w = 0, lobes_w = 0;
  };
  [[nodiscard]] Outgoing outgoing(Index drive) const;

  /// rE [V] of one cell along theta and phi of the direction that it is steered to, for a column of
  /// `amplitudes` or of `mode_waves`: the embedded element pattern.
  [[nodiscard]] std::array<Complex, 2> element_field(const Lattice& lattice, double frequency_hz,
                                                     Direction towards,
                                                     const Complex* column) const;
  /// Of ports that are steered; its gains are those of one cell.
  [[nodiscard]] ScanPoint scan_point(const Structure& cell, double frequency_hz, Direction towards,
                                     Index central_port) const;
  /// The active reflection of each port, for the first drive; undefined where it is not driven.
  [[nodiscard]] std::vector<Complex> active_reflections() const;
};

/// A direction in which a scan's reflection has a sharp peak near 1.
struct BlindAngle {
  double theta_deg, phi_deg, reflection;
};
/// From the TARC in each direction of a grid, along its lines of theta.
[[nodiscard]] std::vector<BlindAngle> blind_angles(const AngleGrid& angles,
                                                   std::span<const double> tarcs);

}  // namespace ninefold
