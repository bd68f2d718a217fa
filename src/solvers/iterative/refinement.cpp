#include <numeric>
#include <random>

#include "core/linalg.hpp"
#include "solvers/iterative/iteration.hpp"

namespace ninefold {
namespace {

constexpr int most_steps = 30;
constexpr Index mixtures = 2;  ///< rows of Contraction::mixed_corrections

/// For each row, the norm of the change over that of the currents.
std::vector<double> relative_norms(const CurrentNorm& norm, ConstMatrixView change,
                                   ConstMatrixView currents) {
  std::vector<double> changes = norm(change);
  const std::vector<double> norms = norm(currents);
  for (Index row = 0; row < change.rows; ++row) {
    if (changes[row] != 0) changes[row] /= norms[row];
  }
  return changes;
}

Error size_of(const CurrentNorm& norm, ConstMatrixView change, const std::vector<double>& norms) {
  Error size{0, std::accumulate(norms.begin(), norms.end(), 0.0, worse)};
  for (const Gap& port : norm.structure->ports) {
    for (Index row = 0; row < change.rows; ++row) {
      size.scattering =
          worse(size.scattering, wave_factor(port) * std::abs(gap_current(port, change, row)));
    }
  }
  return size;
}

/// For the worst row, the largest change in an entry of S over the norm of all ports' changes.
double concentration_of(const Structure& structure, ConstMatrixView change) {
  double worst = 0;
  for (Index row = 0; row < change.rows; ++row) {
    double largest = 0, norm = 0;
    for (const Gap& port : structure.ports) {
      const double entry = wave_factor(port) * std::abs(gap_current(port, change, row));
      largest = std::max(largest, entry);
      norm = std::hypot(norm, entry);
    }
    worst = std::max(worst, norm > 0 ? largest / norm : 1);
  }
  return worst;
}

struct Refiner {
  const Preconditioned& problem;
  const Contraction& contraction;
  Error allowed;

  /// What the corrections d = M r of the first residuals r leave in S. Since Z is symmetric, that
  /// is r_i^T inverse(Z) r_j / 4 for the ports i and j, with d_i for inverse(Z) r_i. Ports i
  /// outside the batch are there in the mixtures, whose random phases give the norm of the whole
  /// column j.
  [[nodiscard]] double second_order_error(const Matrix& change, const Matrix& residual) const {
    const Matrix pairs = product(change, Op::none, residual, Op::transpose);
    double largest = 0;
    for (Index i = 0; i < pairs.size(); ++i) largest = worse(largest, std::abs(pairs.data()[i]));
    const Matrix mixed = product(contraction.mixed_corrections, Op::none, residual, Op::transpose);
    for (const double norm : column_norms(as_real(mixed.view())))
      largest = worse(largest, contraction.concentration * norm / std::sqrt(mixtures));
    return largest / 4;
  }

  /// Corrects the currents from step `first` on, after a correction of the size `previous`.
  Convergence correct(MatrixView currents, ConstMatrixView voltages, int first,
                      double previous) const {
    // The first correction can be the last only with its residual, which is not worth keeping where
    // the trial was far from that.
    const bool one_may_do = contraction.steps(allowed.times(4)) <= 1;
    Matrix change(voltages.rows, voltages.cols);
    for (int step = first;; ++step) {
      problem.matrix.apply(currents, change.view());
      add_to(change.view(), -1, voltages);
      Matrix residual = step == 0 && one_may_do ? change : Matrix();
      problem.preconditioner.apply(change, change.view());
      add_to(currents, -1, change);
      const std::vector<double> norms = relative_norms(problem.norm, change, currents);
      const Error size = size_of(problem.norm, change, norms);
      const double ratio = size.currents / std::exchange(previous, size.currents);
      const bool is_stalled = !(ratio < tuning::stalled_ratio);
      Error error = contraction.left_after(step, size, ratio);
      if (step == 0 && !is_stalled && !one_may_do) continue;
      if (step == 0 && one_may_do) {
        const double seen = second_order_error(change, std::exchange(residual, {}));
        error.scattering =
            worse(error.scattering / tuning::contraction_margin, tuning::pair_margin * seen);
      }
      if (error.over(allowed) <= 1 || is_stalled || step + 1 == most_steps)
        return {error, step + 1, size.currents};

      // Ports at an array's rim are slower than the rest, and go on alone.
      std::vector<int> slow;
      const double left_share = error.currents / size.currents;
      Error done{error.scattering};
      for (int row = 0; row < currents.rows; ++row) {
        if (left_share * norms[row] > allowed.currents) {
          slow.push_back(row);
        } else {
          done.currents = std::max(done.currents, left_share * norms[row]);
        }
      }
      if (done.over(allowed) > 1 || 3 * std::ssize(slow) > 2 * currents.rows) continue;
      change = {};
      Convergence all = correct_rows(currents, voltages, slow, step + 1, previous);
      all.add({done, step + 1, done.currents / left_share});
      return all;
    }
  }

  Convergence correct_rows(MatrixView currents, ConstMatrixView voltages,
                           const std::vector<int>& rows, int first, double previous) const {
    Matrix some(std::ssize(rows), currents.cols), drives(some.rows(), some.cols());
    const auto for_each_entry = [&](const auto& visit) {
      parallel_ranges(some.cols(), 1024, [&](Index begin, Index end) {
        for (Index col = begin; col < end; ++col) {
          for (Index i = 0; i < some.rows(); ++i) visit(i, col);
        }
      });
    };
    for_each_entry([&](Index i, Index col) {
      some(i, col) = currents(rows[i], col);
      drives(i, col) = voltages(rows[i], col);
    });
    const Convergence reached = correct(some.view(), drives, first, previous);
    for_each_entry([&](Index i, Index col) { currents(rows[i], col) = some(i, col); });
    return reached;
  }
};

}  // namespace

Matrix random_current(const CurrentNorm& norm) {
  Matrix current(1, std::ssize(norm.weights));
  std::minstd_rand random(norm.structure->parts.size());
  const auto draw = [&] { return static_cast<double>(random()) / std::minstd_rand::max() - 0.5; };
  for (Index col = 0; col < current.cols(); ++col)
    current(0, col) = Complex{draw(), draw()} / std::sqrt(norm.weights[col]);
  norm.structure->dofs.close(current.view());
  return current;
}

void add_to(MatrixView to, double factor, ConstMatrixView from) {
  parallel_ranges(to.cols, 1024, [&](Index first, Index last) {
    for (Index col = first; col < last; ++col) {
      const double* source = as_real(from).column(col);
      double* target = as_real(to).column(col);
#pragma omp simd
      for (Index i = 0; i < 2 * to.rows; ++i) target[i] += factor * source[i];
    }
  });
}

Matrix residual_of(const Preconditioned& problem, ConstMatrixView currents,
                   ConstMatrixView voltages) {
  Matrix residual = problem.matrix(currents);
  add_to(residual.view(), -1, voltages);
  problem.norm.structure->dofs.fold(residual.view());  // if the voltages are not folded yet
  problem.preconditioner.apply(residual, residual.view());
  return residual;
}

Error Contraction::left_after(int step, const Error& size, double seen_ratio) const {
  constexpr double margin = tuning::contraction_margin;
  if (step == 0) {
    return {margin * size.scattering * std::max(left_share.scattering, seen_ratio),
            margin * size.currents * std::max(left_share.currents, seen_ratio)};
  }
  const double worst = std::max(ratio, seen_ratio);
  return size.times(margin * worst / (1 - std::min(worst, 0.9)));
}

int Contraction::steps(const Error& allowed) const {
  // An inverse that is exact but for rounding needs no correction.
  if (first.over(allowed) < 1e-3 && ratio < 1e-3 * allowed.currents) return 0;
  int step = 0;
  for (Error size = first; step < most_steps && left_after(step, size, 0).over(allowed) > 1;
       ++step) {
    size = step == 0 ? left_after(0, size, 0).times(0.5) : size.times(ratio);
  }
  return step + 1;
}

Contraction measure_contraction(const Preconditioned& problem, ConstMatrixView voltages,
                                double rounding) {
  const CurrentNorm& norm = problem.norm;
  const Index rows = voltages.rows, columns = voltages.cols;
  Contraction result;
  // The mixtures need one correction only, so they go apart from the rest.
  Matrix mixed(mixtures, columns);
  drive_at_random(*norm.structure, mixed.view());
  result.mixed_corrections = residual_of(problem, problem.preconditioner(mixed), mixed);

  // The last row has no voltage, so its current is its error.
  Matrix all_voltages(rows + 1, columns);
  copy(voltages, all_voltages.view().rows_from(0, rows));
  Matrix currents = problem.preconditioner(all_voltages);
  const MatrixView driven = currents.view().rows_from(0, rows);
  const MatrixView stray = currents.view().rows_from(rows, 1);
  copy(random_current(norm).view(), stray);

  std::vector<Error> sizes;
  std::vector<double> strays{norm(stray).front()};
  while (sizes.size() < 3) {
    const Matrix change = residual_of(problem, currents, all_voltages);
    add_to(currents.view(), -1, change);
    const ConstMatrixView of_driven = change.view().rows_from(0, rows);
    if (sizes.size() == 1) result.concentration = concentration_of(*norm.structure, of_driven);
    sizes.push_back(size_of(norm, of_driven, relative_norms(norm, of_driven, driven)));
    strays.push_back(norm(stray).front());
    // Far below any tolerance, the next corrections would be the product's own rounding.
    if (strays.back() < 1e-7 * strays.front() && sizes.back().currents < 1e-7) break;
  }

  // Corrections near the product's rounding say nothing of the inverse.
  const auto ratio_of = [noise = 10 * rounding](double next, double previous) {
    return next <= noise ? std::min(0.1, next / (previous + noise)) : next / previous;
  };
  result.first = sizes.front();
  result.ratio = worse(strays.back() / strays.end()[-2], sizes.front().currents);
  for (std::size_t i = 1; i < sizes.size(); ++i) {
    result.ratio = worse(result.ratio, ratio_of(sizes[i].currents, sizes[i - 1].currents));
  }
  result.left_share = {result.ratio, result.ratio};
  if (rows > 0 && sizes.size() == 3) {
    const auto share = [&](double Error::* part) {
      return ratio_of(sizes[1].*part + sizes[2].*part / (1 - result.ratio), sizes[0].*part);
    };
    result.left_share = {share(&Error::scattering), share(&Error::currents)};
  }
  result.currents = Matrix(driven);
  return result;
}

Solution refine(const Preconditioned& problem, const Contraction& contraction,
                ConstMatrixView voltages, const Error& allowed) {
  Matrix currents = problem.preconditioner(voltages);
  Convergence reached{contraction.first.times(10), 0, contraction.first.currents};
  reached.error.currents += contraction.ratio;
  if (contraction.steps(allowed) > 0 || !(reached.error.over(allowed) < 1))
    reached = Refiner{problem, contraction, allowed}.correct(currents.view(), voltages, 0, 1);
  return {reached, std::move(currents)};
}

}  // namespace ninefold
