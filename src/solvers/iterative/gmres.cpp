#include "core/linalg.hpp"
#include "solvers/iterative/iteration.hpp"

namespace ninefold {
namespace {

constexpr std::string_view phase = "Iterating";
constexpr Index rough_steps = 10;

using Coefficients = std::vector<Complex>;  ///< one for each row

/// Sum weight conj(a) b for each row.
Coefficients inner_products(const std::vector<double>& weights, const Matrix& a, const Matrix& b) {
  constexpr Index chunk = 4096;
  Matrix partial(a.rows(), (a.cols() + chunk - 1) / chunk);
  parallel_ranges(a.cols(), chunk, [&](Index first, Index last) {
    for (Index col = first; col < last; ++col) {
      for (Index row = 0; row < a.rows(); ++row) {
        partial(row, first / chunk) += weights[col] * std::conj(a(row, col)) * b(row, col);
      }
    }
  });
  Coefficients sums(a.rows());
  for (Index i = 0; i < partial.size(); ++i) sums[i % a.rows()] += partial.data()[i];
  return sums;
}

/// to -= factors from, row by row.
void subtract(Matrix& to, const Coefficients& factors, const Matrix& from) {
  parallel_ranges(to.cols(), 4096, [&](Index first, Index last) {
    for (Index col = first; col < last; ++col) {
      for (Index row = 0; row < to.rows(); ++row) to(row, col) -= factors[row] * from(row, col);
    }
  });
}

/// Scales each row to a unit norm, and returns the norms.
std::vector<double> normalise(const CurrentNorm& norm, Matrix& vectors) {
  const std::vector<double> norms = norm(vectors);
  for (Index col = 0; col < vectors.cols(); ++col) {
    for (Index row = 0; row < vectors.rows(); ++row) {
      if (norms[row] > 0) vectors(row, col) /= norms[row];
    }
  }
  return norms;
}

/// The y that minimises |start e_1 - H y|, that minimum, and the least singular value of H.
struct LeastSquares {
  Coefficients solution;
  double residual = 0, least_singular_value = 1;

  LeastSquares() = default;
  LeastSquares(ConstMatrixView hessenberg, double start) : solution(hessenberg.cols) {
    const auto [u, values, v_adjoint] = svd(Matrix(hessenberg));
    Coefficients left(hessenberg.rows);
    left[0] = start;
    for (Index i = 0; i < hessenberg.cols; ++i) {
      // A zero column follows an exact solution.
      if (!(values[i] > 1e-14)) continue;
      const Complex along = std::conj(u(0, i)) * start;
      for (Index j = 0; j < hessenberg.cols; ++j) {
        solution[j] += std::conj(v_adjoint(i, j)) * along / values[i];
      }
      for (Index j = 0; j < hessenberg.rows; ++j) left[j] -= u(j, i) * along;
      least_singular_value = std::min(least_singular_value, values[i]);
    }
    for (const Complex value : left) residual = std::hypot(residual, std::abs(value));
  }
};

class Gmres {
 public:
  /// The last row may have `leniency` times the error of the others, and counts for that much less.
  Gmres(const Preconditioned& problem, const Error& allowed, Observer& observer,
        double leniency = 1)
      : problem_(problem),
        norm_(problem.norm),
        allowed_(allowed),
        observer_(observer),
        leniency_(leniency) {
    // By Cauchy and Schwarz, a port's current is at most this times the norm.
    for (const Gap& port : norm_.structure->ports) {
      double sum = 0;
      for (const auto& [coefficient, weight] : port.terms) {
        sum += square(weight) / norm_.weights[coefficient];
      }
      port_reach_ = std::max(port_reach_, wave_factor(port) * std::sqrt(sum));
    }
  }

  Solution solve(ConstMatrixView voltages) {
    Solution solution{{}, problem_.preconditioner(voltages)};
    constexpr int most_cycles = 4;
    double previous = Bounds::infinity;
    for (int cycle = 0;; ++cycle) {
      Matrix start = residual_of(problem_, solution.currents, voltages);
      const std::vector<double> residuals = normalise(norm_, start);
      norms_ = norm_(solution.currents);
      solution.error = error_of(residuals);
      if (!residuals.empty()) last_row_error_ = bound_of(residuals.back()) / norms_.back();
      solution.residual =
          solution.error.currents * least_singular_value_ / tuning::singular_value_margin;
      const double now = solution.error.over(allowed_);
      // Only a cycle tells how much larger than the residual the error may be.
      if ((now <= 1 && cycle > 0) || !(now < previous / 2) || cycle == most_cycles) return solution;
      previous = cycle == 0 ? Bounds::infinity : now;
      solution.iterations +=
          run_cycle(std::move(start), residuals, solution.currents, 0.7, gmres_restart);
    }
  }

  Solution solve_roughly(ConstMatrixView voltages) {
    Solution solution{{}, problem_.preconditioner(voltages)};
    Matrix start = residual_of(problem_, solution.currents, voltages);
    norms_ = norm_(solution.currents);
    solution.error = error_of(norm_(start));
    if (solution.error.over(allowed_) <= 1) {
      add_to(solution.currents.view(), -1, start);
      return solution;
    }
    const std::vector<double> residuals = normalise(norm_, start);
    solution.iterations = run_cycle(std::move(start), residuals, solution.currents, 1, rough_steps);
    norms_ = norm_(solution.currents);
    solution.error = error_of(fitted_residuals_);
    return solution;
  }

  /// As `solve` has estimated it: relative, and with no leniency.
  [[nodiscard]] double last_row_error() const { return last_row_error_; }

 private:
  /// The error is at most the residual over the least singular value of M Z, for which the
  /// Hessenberg matrices' least stands, with a margin.
  [[nodiscard]] double bound_of(double residual) const {
    return tuning::singular_value_margin * residual / least_singular_value_;
  }

  [[nodiscard]] Error error_of(const std::vector<double>& residuals) const {
    Error error;
    for (std::size_t row = 0; row < residuals.size(); ++row) {
      const double bound = bound_of(residuals[row]) / (row + 1 == residuals.size() ? leniency_ : 1);
      if (std::isnan(bound)) return {bound, bound};
      error.scattering = std::max(error.scattering, port_reach_ * bound);
      if (bound > 0) error.currents = std::max(error.currents, bound / norms_[row]);
    }
    return error;
  }

  /// Returns its steps. It ends where the fitted error is this `share` of what is allowed.
  Index run_cycle(Matrix start, const std::vector<double>& starts, Matrix& currents, double share,
                  Index most_steps) {
    const Index rows = start.rows();
    std::vector<Matrix> basis;
    basis.push_back(std::move(start));
    std::vector<Matrix> hessenbergs(rows, Matrix(most_steps + 1, most_steps));
    std::vector<LeastSquares> fits(rows);
    std::vector<double>& residuals = fitted_residuals_ = starts;
    for (Index step = 0; step < most_steps; ++step) {
      Matrix next = problem_.matrix(basis.back());
      problem_.preconditioner.apply(next, next.view());
      for (Index i = 0; i <= step; ++i) {
        const Coefficients along = inner_products(norm_.weights, basis[i], next);
        subtract(next, along, basis[i]);
        for (Index row = 0; row < rows; ++row) hessenbergs[row](i, step) = along[row];
      }
      const std::vector<double> norms = normalise(norm_, next);
      basis.push_back(std::move(next));
      for (Index row = 0; row < rows; ++row) {
        hessenbergs[row](step + 1, step) = norms[row];
        fits[row] = {hessenbergs[row].view().block(0, 0, step + 2, step + 1), starts[row]};
        residuals[row] = fits[row].residual;
        least_singular_value_ = std::min(least_singular_value_, fits[row].least_singular_value);
      }
      const double overshoot = error_of(residuals).over(allowed_);
      if (overshoot < share) break;
      // The error falls by about the same factor at each step.
      first_overshoot_ = std::max(first_overshoot_, overshoot);
      done_ = std::max(
          done_, 0.9 * std::log(first_overshoot_ / overshoot) / std::log(2 * first_overshoot_));
      observer_.progress(phase, done_);
    }
    Coefficients factors(rows);
    for (std::size_t i = 0; i + 1 < basis.size(); ++i) {
      for (Index row = 0; row < rows; ++row) factors[row] = fits[row].solution[i];
      subtract(currents, factors, basis[i]);
    }
    return std::ssize(basis) - 1;
  }

  const Preconditioned& problem_;
  const CurrentNorm& norm_;
  Error allowed_;
  Observer& observer_;
  double leniency_, last_row_error_ = 0;
  double first_overshoot_ = 1, done_ = 0;
  double port_reach_ = 0, least_singular_value_ = 1;
  std::vector<double> norms_, fitted_residuals_;
};

}  // namespace

Solution gmres(const Preconditioned& problem, ConstMatrixView voltages, const Error& allowed,
               Observer& observer) {
  observer.progress(phase, 0);
  Solution solution = Gmres(problem, allowed, observer).solve(voltages);
  observer.progress(phase, 1);
  return solution;
}

Solution rough_gmres(const Preconditioned& problem, ConstMatrixView voltages, double accuracy) {
  Observer silent;
  return Gmres(problem, {Bounds::infinity, accuracy}, silent).solve_roughly(voltages);
}

GmresTrial try_gmres(const Preconditioned& problem, ConstMatrixView voltages, const Error& wanted,
                     double harmless, Observer& observer) {
  // As large as the current of 1 W in a port of an average impedance, so that it counts like one.
  Matrix known(1, voltages.cols), all(voltages.rows + 1, voltages.cols);
  add_to(known.view(), 1 / std::sqrt(voltages.cols), random_current(problem.norm));
  copy(voltages, all.view().rows_from(0, voltages.rows));
  problem.matrix.apply(known, all.view().rows_from(voltages.rows, 1));
  Gmres solver(problem, wanted, observer, std::max(1.0, tuning::random_accuracy / wanted.currents));
  observer.progress(phase, 0);
  Solution found = solver.solve(all);
  observer.progress(phase, 1);
  const MatrixView missed = found.currents.view().rows_from(voltages.rows, 1);
  add_to(missed, -1, known);
  const double error = problem.norm(missed)[0] / problem.norm(known)[0],
               estimate = std::max(found.error.currents, solver.last_row_error());
  found.currents = Matrix(found.currents.view().rows_from(0, voltages.rows));
  return {std::move(found), worse(error, estimate),
          std::max(1.0, error / std::max(harmless, estimate))};
}

}  // namespace ninefold
