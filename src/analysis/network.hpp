#pragma once

#include <vector>

#include "lattice/structure.hpp"

/// What follows from S. Waves [sqrt(W)] have a row for each excitation and a column for each port.
namespace ninefold {

[[nodiscard]] std::vector<double> reference_impedances(const std::vector<Gap>& ports);

/// Z [ohm] = sqrt(R) inverse(1 - S) (1 + S) sqrt(R), for the references R.
[[nodiscard]] Matrix impedance_matrix(const Matrix& s, const std::vector<double>& references_ohm);
/// Y [S] = inverse(Z).
[[nodiscard]] Matrix admittance_matrix(const Matrix& s, const std::vector<double>& references_ohm);

/// S becomes the mean of itself and its transpose, which is no further from the true, reciprocal S.
void symmetrise(Matrix& s);

/// b = S a.
[[nodiscard]] Matrix reflected_waves(const Matrix& s, ConstMatrixView incident);

/// The sum of |wave|^2 [W] over a row. For the waves that 1 W reflects, its root is the TARC.
[[nodiscard]] double wave_power(ConstMatrixView waves, Index row);

/// The waves that leave the ports, for currents that no port drives.
[[nodiscard]] Matrix received_waves(const std::vector<Gap>& ports, ConstMatrixView currents);

}  // namespace ninefold
