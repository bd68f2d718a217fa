#include <numeric>
#include <random>

#include "core/linalg.hpp"
#include "solvers/iterative/iteration.hpp"

namespace ninefold {
namespace {

constexpr int most_steps = 30;
constexpr Index mixtures = 2;  ///< rows of Contraction::mixed_corrections

template <class T>
void add_scaled(View<T> to, double factor, In<T> from) {
  const auto scale = static_cast<T::value_type>(factor);
  parallel_ranges(to.cols, 1024, [&](Index first, Index last) {
    for (Index col = first; col < last; ++col) {
      const auto* source = as_real(from).column(col);
      auto* target = as_real(to).column(col);
#pragma omp simd
      for (Index i = 0; i < 2 * to.rows; ++i) target[i] += scale * source[i];
    }
  });
}

/// For each row, the norm of the change over that of the currents.
template <class T>
std::vector<double> relative_norms(const CurrentNorm& norm, In<T> change, In<T> currents) {
  std::vector<double> changes = norm.of(change);
  const std::vector<double> norms = norm.of(currents);
  for (Index row = 0; row < change.rows; ++row) {
    if (changes[row] != 0) changes[row] /= norms[row];
  }
  return changes;
}

/// Of each row's change: the largest in an entry of S, and its relative norm.
template <class T>
std::vector<Error> sizes_of(const CurrentNorm& norm, In<T> change, In<T> currents) {
  std::vector<Error> sizes(change.rows);
  for (Index row = 0; const double relative : relative_norms<T>(norm, change, currents))
    sizes[row++].currents = relative;
  for (const Gap& port : norm.structure->ports) {
    for (Index row = 0; row < change.rows; ++row)
      sizes[row].scattering = worse(sizes[row].scattering,
                                    wave_factor(port) * std::abs(gap_current(port, change, row)));
  }
  return sizes;
}

Error worst_of(const std::vector<Error>& errors) {
  Convergence all;
  for (const Error& error : errors) all.add({error});
  return all.error;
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

template <class T>
struct Refiner {
  /// Adds a factor times the folded voltages of some rows.
  using AddVoltages = std::function<void(std::span<const Index> rows, double factor, View<T> to)>;

  const Preconditioned& problem;
  const Contraction& contraction;
  Error allowed;
  RefinementSpace<T>& space;
  AddVoltages add_voltages;

  /// The currents are zero on entry.
  [[nodiscard]] Convergence solve(View<T> currents) const {
    std::vector<Index> rows(currents.rows);
    std::iota(rows.begin(), rows.end(), 0);
    add_voltages(rows, 1, currents);
    apply_in_precision<T>(problem.preconditioner, currents, currents);
    Convergence reached{contraction.first.times(10), 0, contraction.first.currents};
    reached.error.currents += contraction.ratio;
    if (contraction.steps(allowed) == 0 && reached.error.over(allowed) < 1) return reached;
    return correct(currents, rows, 0, 1);
  }

  /// What the corrections d = M r of the first residuals r leave in S. Since Z is symmetric, that
  /// is r_i^T inverse(Z) r_j / 4 for the ports i and j, with d_i for inverse(Z) r_i. Ports i
  /// outside a group of the batch are there in the mixtures, whose random phases give the norm of
  /// the whole column j.
  [[nodiscard]] double second_order_error(In<T> change, In<T> residual) const {
    constexpr Index group = 128;
    double largest = 0;
    for (Index first = 0; first < change.rows; first += group) {
      const Index rows = std::min(group, change.rows - first);
      const Dense<T> pairs = product<T>(change.rows_from(first, rows), Op::none,
                                        residual.rows_from(first, rows), Op::transpose);
      for (Index i = 0; i < pairs.size(); ++i) largest = worse(largest, std::abs(pairs.data()[i]));
    }
    Dense<T> corrections(mixtures, change.cols);
    copy(contraction.mixed_corrections.view(), corrections.view());
    Matrix mixed(mixtures, change.rows);
    copy(product<T>(corrections, Op::none, residual, Op::transpose).view(), mixed.view());
    for (const double norm : column_norms(as_real(mixed.view())))
      largest = worse(largest, contraction.concentration * norm / std::sqrt(mixtures));
    return largest / 4;
  }

  /// Corrects the currents from step `first` on, after a correction of the size `previous`.
  Convergence correct(View<T> currents, std::span<const Index> rows, int first,
                      double previous) const {
    // The first correction can be the last only with its residual, which is not worth keeping where
    // the trial was far from that.
    const bool one_may_do = contraction.steps(allowed.times(4)) <= 1;
    const View<T> change = space.change.view(currents.rows, currents.cols);
    for (int step = first;; ++step) {
      apply_in_precision<T>(problem.matrix, currents, change);
      add_voltages(rows, -1, change);
      const View<T> residual =
          step == 0 && one_may_do ? space.residual.view(change.rows, change.cols) : change;
      if (residual.data != change.data) parallel_copy(change, residual);
      apply_in_precision<T>(problem.preconditioner, change, change);
      add_scaled<T>(currents, -1, change);
      const std::vector<Error> sizes = sizes_of<T>(problem.norm, change, currents);
      const Error size = worst_of(sizes);
      const double ratio = size.currents / std::exchange(previous, size.currents);
      const bool is_stalled = !(ratio < tuning::stalled_ratio);
      Error error = contraction.left_after(step, size, ratio);
      if (step == 0 && !is_stalled && !one_may_do) continue;
      if (step == 0 && one_may_do) {
        const double seen = second_order_error(change, residual);
        error.scattering =
            worse(error.scattering / tuning::contraction_margin, tuning::pair_margin * seen);
      }
      if (error.over(allowed) <= 1 || is_stalled || step + 1 == most_steps)
        return {error, step + 1, size.currents};

      // Ports at an array's rim are slower than the rest, and go on alone.
      std::vector<int> slow;
      const auto share = [&](double Error::* part) {
        return size.*part > 0 ? error.*part / size.*part : 0;
      };
      Convergence done{.iterations = step + 1};
      for (int row = 0; row < currents.rows; ++row) {
        // After the first correction, S is judged by pairs of rows, and so for all alike.
        const Error left{
            step == 0 ? error.scattering : share(&Error::scattering) * sizes[row].scattering,
            share(&Error::currents) * sizes[row].currents};
        if (left.over(allowed) > 1) {
          slow.push_back(row);
        } else {
          done.add({left, step + 1, sizes[row].currents});
        }
      }
      if (3 * std::ssize(slow) > 2 * currents.rows) continue;
      Convergence all = correct_rows(currents, rows, slow, step + 1, previous);
      all.add(done);
      return all;
    }
  }

  Convergence correct_rows(View<T> currents, std::span<const Index> all_rows,
                           const std::vector<int>& rows, int first, double previous) const {
    Dense<T> some(std::ssize(rows), currents.cols);
    std::vector<Index> drives;
    drives.reserve(rows.size());
    for (const int row : rows) drives.push_back(all_rows[row]);
    const auto for_each_entry = [&](const auto& visit) {
      parallel_ranges(some.cols(), 1024, [&](Index begin, Index end) {
        for (Index col = begin; col < end; ++col) {
          for (Index i = 0; i < some.rows(); ++i) visit(i, col);
        }
      });
    };
    for_each_entry([&](Index i, Index col) { some(i, col) = currents(rows[i], col); });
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

void add_to(MatrixView to, double factor, ConstMatrixView from) { add_scaled(to, factor, from); }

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
    sizes.push_back(worst_of(sizes_of<Complex>(norm, of_driven, driven)));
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
  const auto add_voltages = [&](std::span<const Index> rows, double factor, MatrixView to) {
    parallel_ranges(to.cols, 1024, [&](Index first, Index last) {
      for (Index col = first; col < last; ++col) {
        for (Index i = 0; i < to.rows; ++i) to(i, col) += factor * voltages(rows[i], col);
      }
    });
  };
  RefinementSpace<Complex> space;
  Matrix currents(voltages.rows, voltages.cols);
  const Convergence reached =
      Refiner<Complex>{problem, contraction, allowed, space, add_voltages}.solve(currents.view());
  return {reached, std::move(currents)};
}

template <class T>
Convergence refine_ports(const Preconditioned& problem, const Contraction& contraction,
                         std::span<const Index> ports, const Error& allowed,
                         RefinementSpace<T>& space) {
  const Structure& structure = *problem.norm.structure;
  const auto add_voltages = [&](std::span<const Index> rows, double factor, View<T> to) {
    for (Index i = 0; i < to.rows; ++i) drive(structure.ports[ports[rows[i]]], factor, to, i);
    structure.dofs.fold(to);
  };
  const View<T> currents = space.currents.view(std::ssize(ports), structure.coefficients());
  parallel_ranges(currents.cols, 1024, [&](Index first, Index last) {
    std::fill(currents.column(first), currents.column(last), 0);
  });
  return Refiner<T>{problem, contraction, allowed, space, add_voltages}.solve(currents);
}

template Convergence refine_ports(const Preconditioned&, const Contraction&, std::span<const Index>,
                                  const Error&, RefinementSpace<Complex>&);
template Convergence refine_ports(const Preconditioned&, const Contraction&, std::span<const Index>,
                                  const Error&, RefinementSpace<SingleComplex>&);

}  // namespace ninefold
