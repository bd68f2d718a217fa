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

std::vector<ActivePort> active_ports(const std::vector<Gap>& ports, ConstMatrixView incident,
                                     ConstMatrixView reflected, Index row) {
  std::vector<ActivePort> result(ports.size());
  for (Index port = 0; port < incident.cols; ++port) {
    const Complex a = incident(row, port), b = reflected(row, port),
                  z = reference_impedance(ports[port]);
    const Complex gamma = a == 0.0 ? Complex(NAN, NAN) : b / a;
    result[port] = {a, b, gamma, z.real() * (1.0 + gamma) / (1.0 - gamma) - Complex(0, z.imag())};
  }
  return result;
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

double largest_wave_gain(const Matrix& s) {
  constexpr Index most_exact = 200, steps = 48;
  const Index ports = s.rows();
  if (ports <= most_exact) return singular_values(s).front();

  // Lanczos: the gain within an orthonormal basis of the Krylov space of S^H S.
  Matrix basis(ports, steps), images(ports, steps), next(ports, 1);
  for (Index i = 0; i < ports; ++i) next(i, 0) = std::polar(1.0, square(i));
  for (Index step = 0; step < steps; ++step) {
    const ConstMatrixView known = basis.view().columns(0, step);
    for (int pass = 0; pass < 2 && step > 0; ++pass) {
      const Matrix overlap = product(known, Op::adjoint, next, Op::none);
      multiply<Complex>(-1, known, Op::none, overlap, Op::none, 1, next.view());
    }
    const double length = std::sqrt(product(next, Op::adjoint, next, Op::none)(0, 0).real());
    if (length < 1e-10) break;
    for (Index i = 0; i < ports; ++i) basis(i, step) = next(i, 0) / length;
    const MatrixView image = images.view().columns(step, 1);
    multiply<Complex>(1, s, Op::none, basis.view().columns(step, 1), Op::none, 0, image);
    next = product(s, Op::adjoint, image, Op::none);
  }
  return singular_values(std::move(images)).front();
}

}  // namespace ninefold
