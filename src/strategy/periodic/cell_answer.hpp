#pragma once

#include "core/matrix.hpp"
#include "physics/periodic/floquet.hpp"

namespace ninefold {

/// One solve of an infinite array. Its sources are the cell's ports, phased towards the direction;
/// or the TM and the TE wave that arrive from there. Each has 1 W a cell.
struct CellPoint {
  Direction direction;
  bool is_wave = false;
  Matrix drives;  ///< the combinations of the sources whose losses are wanted, a column each

  [[nodiscard]] Vec3 bloch(double k) const { return bloch_vector(k, direction, is_wave); }
};

/// The waves [sqrt(W)] that leave a cell, with a column for each source. Phases refer to the
/// origin.
struct CellAnswer {
  Matrix s;  ///< a row for each port
  std::vector<FloquetWave> waves;
  Matrix amplitudes;                       ///< for each of those, a row for TM and one for TE
  std::vector<double> trapped_w, loads_w;  ///< of each drive: see FarCopies, and in the loads
  bool is_at_onset = false;                ///< a mode grazes the array
  Matrix currents;                         ///< in the functions of the system that was solved
};

}  // namespace ninefold
