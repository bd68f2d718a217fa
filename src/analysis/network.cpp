#include "analysis/network.hpp"

#include "core/linalg.hpp"
#include "solvers/port_voltages.hpp"

namespace ninefold {
namespace {

/// The weights of D = 1 - S and N = 1 + S - D jX / R in a sum. Z, scaled by the resistances, is
/// inverse(D) N.
struct Mix {
  double d, n;
};

/// R^power inverse(below) above R^power.
Matrix bilinear_transform(const Matrix& s, const std::vector<Complex>& references_ohm, Mix above,
                          Mix below, double power) {
  Matrix divisor(s.rows(), s.cols()), result(s.rows(), s.cols());
  std::vector<double> scale(s.rows());
  for (Index col = 0; col < s.cols(); ++col) {
    const Complex reference = references_ohm[col], x(0, reference.imag() / reference.real());
    scale[col] = std::pow(reference.real(), power);
    for (Index row = 0; row < s.rows(); ++row) {
      const double one = row == col ? 1 : 0;
      const Complex d = one - s(row, col), n = one + s(row, col) - d * x;
      divisor(row, col) = below.d * d + below.n * n;
      result(row, col) = (above.d * d + above.n * n) * scale[col];
    }
  }
  Lu(std::move(divisor)).solve(result.view());
  for (Index col = 0; col < s.cols(); ++col) {
    for (Index row = 0; row < s.rows(); ++row) result(row, col) *= scale[row];
  }
  return result;
}

}  // namespace

std::vector<Complex> reference_impedances(const std::vector<Gap>& ports) {
  std::vector<Complex> result(ports.size());
  std::ranges::transform(ports, result.begin(), reference_impedance);
  return result;
}

bool has_complex_references(const std::vector<Gap>& ports) {
  return std::ranges::any_of(ports, [](const Gap& port) { return port.load.reactance_ohm != 0; });
}

Matrix impedance_matrix(const Matrix& s, const std::vector<Complex>& references_ohm) {
  return bilinear_transform(s, references_ohm, {0, 1}, {1, 0}, 0.5);
}

Matrix admittance_matrix(const Matrix& s, const std::vector<Complex>& references_ohm) {
  return bilinear_transform(s, references_ohm, {1, 0}, {0, 1}, -0.5);
}

Matrix with_real_references(const Matrix& s, const std::vector<Complex>& references_ohm) {
  return bilinear_transform(s, references_ohm, {-1, 1}, {1, 1}, 0);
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
