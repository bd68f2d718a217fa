#include "analysis/network.hpp"

#include "core/linalg.hpp"
#include "solvers/port_voltages.hpp"

namespace ninefold {
namespace {

/// R^(sign / 2) inverse(1 - sign S) (1 + sign S) R^(sign / 2).
Matrix cayley_transform(const Matrix& s, const std::vector<double>& references_ohm, double sign) {
  Matrix difference(s.rows(), s.cols()), result(s.rows(), s.cols());
  std::vector<double> scale(s.rows());
  for (Index col = 0; col < s.cols(); ++col) {
    scale[col] = std::pow(references_ohm[col], sign / 2);
    for (Index row = 0; row < s.rows(); ++row) {
      const double one = row == col ? 1 : 0;
      difference(row, col) = one - sign * s(row, col);
      result(row, col) = (one + sign * s(row, col)) * scale[col];
    }
  }
  Lu(std::move(difference)).solve(result.view());
  for (Index col = 0; col < s.cols(); ++col) {
    for (Index row = 0; row < s.rows(); ++row) result(row, col) *= scale[row];
  }
  return result;
}

}  // namespace

std::vector<double> reference_impedances(const std::vector<Gap>& ports) {
  std::vector<double> result(ports.size());
  std::ranges::transform(ports, result.begin(),
                         [](const Gap& port) { return *port.load.resistance_ohm; });
  return result;
}

Matrix impedance_matrix(const Matrix& s, const std::vector<double>& references_ohm) {
  return cayley_transform(s, references_ohm, 1);
}

Matrix admittance_matrix(const Matrix& s, const std::vector<double>& references_ohm) {
  return cayley_transform(s, references_ohm, -1);
}

void symmetrise(Matrix& s) {
  for (Index col = 0; col < s.cols(); ++col) {
    for (Index row = 0; row < col; ++row) {
      s(row, col) = s(col, row) = 0.5 * (s(row, col) + s(col, row));
    }
  }
}

Matrix reflected_waves(const Matrix& s, ConstMatrixView incident) {
  if (s.size() == 0 || incident.rows == 0) return {incident.rows, incident.cols};
  return product(incident, Op::none, s, Op::transpose);
}

double wave_power(ConstMatrixView waves, Index row) {
  double power = 0;
  for (Index port = 0; port < waves.cols; ++port) power += std::norm(waves(row, port));
  return power;
}

Matrix received_waves(const std::vector<Gap>& ports, ConstMatrixView currents) {
  Matrix waves(currents.rows, std::ssize(ports));
  for (Index port = 0; port < waves.cols(); ++port) {
    const double scale = -wave_factor(ports[port]);
    for (Index row = 0; row < waves.rows(); ++row) {
      waves(row, port) = scale * gap_current(ports[port], currents, row);
    }
  }
  return waves;
}

}  // namespace ninefold
