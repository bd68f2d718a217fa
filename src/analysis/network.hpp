#pragma once

#include <vector>

#include "lattice/structure.hpp"

/// What follows from S. Waves [sqrt(W)] have a row for each excitation and a column for each port.
namespace ninefold {

/// R + jX [ohm] of a numbered port. Its waves are Kurokawa's power waves:
/// a = (V + (R + jX) I) / sqrt(8 R) and b = (V - (R - jX) I) / sqrt(8 R).
[[nodiscard]] inline Complex reference_impedance(const Gap& port) {
  return {port.load.resistance_ohm.value_or(0), port.load.reactance_ohm};
}
[[nodiscard]] std::vector<Complex> reference_impedances(const std::vector<Gap>& ports);
[[nodiscard]] bool has_complex_references(const std::vector<Gap>& ports);

/// Z [ohm] = sqrt(R) inverse(1 - S) (1 + S) sqrt(R) - jX, for the references R + jX.
[[nodiscard]] Matrix impedance_matrix(const Matrix& s, const std::vector<Complex>& references_ohm);
/// Y [S] = inverse(Z).
[[nodiscard]] Matrix admittance_matrix(const Matrix& s, const std::vector<Complex>& references_ohm);
/// S of the same network for the references R alone.
[[nodiscard]] Matrix with_real_references(const Matrix& s,
                                          const std::vector<Complex>& references_ohm);

/// S becomes the mean of itself and its transpose, which is no further from the true, reciprocal S.
void symmetrise(Matrix& s);

/// b = S a.
[[nodiscard]] Matrix reflected_waves(const Matrix& s, ConstMatrixView incident);

/// The sum of |wave|^2 [W] over a row. For the waves that 1 W reflects, its root is the TARC.
[[nodiscard]] double wave_power(ConstMatrixView waves, Index row);

/// A port while others are driven too. The last two are undefined if it has no incident wave.
struct ActivePort {
  Complex incident, reflected, reflection, impedance_ohm;
};
[[nodiscard]] std::vector<ActivePort> active_ports(const std::vector<Gap>& ports,
                                                   ConstMatrixView incident,
                                                   ConstMatrixView reflected, Index row);

/// The waves that leave the ports, for currents that no port drives.
[[nodiscard]] Matrix received_waves(const std::vector<Gap>& ports, ConstMatrixView currents);

/// The largest singular value of S: above 1, some excitation gets back more power than it sends.
/// Beyond 200 ports it is a lower bound, which may fall short by about 1e-3.
[[nodiscard]] double largest_wave_gain(const Matrix& s);

}  // namespace ninefold
