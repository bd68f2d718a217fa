#include <random>

#include "solvers/iteration.hpp"

namespace ninefold {
namespace {

constexpr Index chunk = 1024;

/// to += factor from
void add_to(MatrixView to, double factor, ConstMatrixView from) {
  parallel_ranges(to.cols, chunk, [&](Index first, Index last) {
    for (Index col = first; col < last; ++col) {
      const double* source = as_real(from).column(col);
      double* target = as_real(to).column(col);
#pragma omp simd
      for (Index i = 0; i < 2 * to.rows; ++i) target[i] += factor * source[i];
    }
  });
}

Matrix scaled(double factor, ConstMatrixView from) {
  Matrix result(from.rows, from.cols);
  add_to(result.view(), factor, from);
  return result;
}

/// As std::max, but a value that is not a number wins.
double worse(double a, double b) { return a >= b || std::isnan(a) ? a : b; }

Error size_of(const System& system, ConstMatrixView change, ConstMatrixView currents) {
  Error size;
  const std::vector<double> changes = system.norms(change), norms = system.norms(currents);
  for (Index row = 0; row < change.rows; ++row) {
    if (changes[row] != 0) size.currents = worse(size.currents, changes[row] / norms[row]);
  }
  for (const Gap& port : system.structure().ports) {
    for (Index row = 0; row < change.rows; ++row) {
      size.scattering =
          worse(size.scattering, wave_factor(port) * std::abs(gap_current(port, change, row)));
    }
  }
  return size;
}

/// Corrections this small are rounding, and their ratio means nothing.
constexpr double noise = 1e-11;

double ratio_of(double next, double previous) { return previous <= noise ? 0 : next / previous; }

}  // namespace

Matrix excess(System& system, const Inverse& inverse, ConstMatrixView currents,
              ConstMatrixView voltages) {
  Matrix residual = scaled(-1, voltages);
  system.add_product(currents, residual.view());
  inverse.apply(residual.view());
  return residual;
}

int Contraction::steps(const Error& allowed) const {
  // An inverse that is exact but for rounding needs no correction.
  if (first.over(allowed) < 1e-3 && slowest < 1e-3) return 0;
  int steps = 1;
  for (double left = first.over(allowed) * leftover(0); left > 1 && steps < 100; left *= ratio) {
    ++steps;
  }
  return steps;
}

Contraction measure_contraction(System& system, const Inverse& inverse, ConstMatrixView voltages) {
  // The last row has no voltage, so its current is its error.
  const Index rows = voltages.rows, columns = voltages.cols;
  Matrix all_voltages(rows + 1, columns);
  copy(voltages, all_voltages.view().block(0, 0, rows, columns));
  Matrix currents = all_voltages;
  inverse.apply(currents.view());
  std::minstd_rand random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): results must repeat
  std::uniform_real_distribution<double> uniform(-1, 1);
  const MatrixView driven = currents.view().block(0, 0, rows, columns);
  const MatrixView stray = currents.view().block(rows, 0, 1, columns);
  for (Index i = 0; i < columns; ++i) {
    stray(0, i) = Complex(uniform(random), uniform(random)) / std::sqrt(system.weights()[i]);
  }
  close_joints(system.structure(), stray);

  Contraction result;
  const double start = system.norms(stray).front();
  double previous_stray = 1;
  Error previous;
  for (int step = 0; step < 3; ++step) {
    const Matrix change = excess(system, inverse, currents, all_voltages);
    add_to(currents.view(), -1, change);
    const Error size = size_of(system, change.view().block(0, 0, rows, columns), driven);
    const double left = system.norms(stray).front() / start;
    result.slowest = left / previous_stray;
    if (step == 0) {
      result.first = size;
      result.ratio = size.currents;
    } else {
      result.ratio = worse(result.ratio, ratio_of(size.currents, previous.currents));
      if (step == 1)
        result.ratio = worse(result.ratio, ratio_of(size.scattering, previous.scattering));
    }
    previous = size;
    previous_stray = left;
    // Far below any tolerance, the next corrections would be the product's own rounding.
    if (left < 1e-7 && size.currents < 1e-7) break;
  }
  if (rows == 0) result.ratio = result.slowest;
  result.currents = Matrix(driven);
  return result;
}

Solution refine(System& system, const Inverse& inverse, const Contraction& contraction,
                ConstMatrixView voltages, const Error& allowed) {
  Solution solution{scaled(1, voltages), contraction.first.times(10)};
  inverse.apply(solution.currents.view());
  solution.error.currents += contraction.slowest;
  if (contraction.steps(allowed) == 0 && solution.error.over(allowed) < 1) return solution;
  constexpr int most_steps = 30;
  double previous = 1;
  for (int step = 0; step < most_steps; ++step) {
    const Matrix change = excess(system, inverse, solution.currents, voltages);
    add_to(solution.currents.view(), -1, change);
    const Error size = size_of(system, change, solution.currents);
    const double ratio = size.currents / previous;
    solution.error = size.times(contraction.leftover(ratio));
    if (solution.error.over(allowed) <= 1 || !(ratio < 0.7)) break;
    previous = size.currents;
  }
  return solution;
}

}  // namespace ninefold
