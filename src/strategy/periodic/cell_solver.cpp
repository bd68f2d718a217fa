#include "strategy/periodic/cell_solver.hpp"

#include <fmt/format.h>

#include <numeric>

#include "core/linalg.hpp"
#include "core/progress.hpp"
#include "ninefold/errors.hpp"
#include "strategy/cost_model.hpp"
#include "strategy/sensitivity.hpp"
#include "tuning/cell_model.hpp"
#include "tuning/cutoffs.hpp"
#include "tuning/error_model.hpp"
#include "tuning/layer_model.hpp"

namespace ninefold {
namespace {

using namespace tuning;

/// As the tolerance counts it. What ports send into the modes is a pattern.
double difference(const CellPoint& point, const CellAnswer& a, const CellAnswer& b) {
  const auto largest = [](const Matrix& first, const Matrix& second) {
    double most = 0;
    for (Index i = 0; i < first.size(); ++i) {
      const double change = std::abs(first.data()[i] - second.data()[i]);
      most = std::isnan(change) ? Bounds::infinity : std::max(most, change);
    }
    return most;
  };
  return std::max(largest(a.s, b.s), largest(a.amplitudes, b.amplitudes) /
                                         (point.is_wave ? 1 : pattern_per_tolerance));
}

/// The least |kz| / k of any mode. A mode's field, and so its error, grows as that falls.
double least_steepness(const Lattice& lattice, double k, std::span<const CellPoint> points) {
  double least = 1;
  for (const CellPoint& point : points) {
    for (const FloquetMode& mode : floquet_modes(lattice, point.bloch(k), 1.5 * k)) {
      if (!is_at_onset(norm(mode.wave), k))
        least = std::min(least, std::sqrt(std::abs(1 - square(norm(mode.wave) / k))));
    }
  }
  return least;
}

double far_accuracy(double tolerance, double steepness) {
  return std::max(least_rest_accuracy, std::min(tolerance, loosest_fill) *
                                           std::min(rest_accuracy, grazing_accuracy * steepness));
}

}  // namespace

std::vector<Index> spread_points(std::span<const CellPoint> points, Index most) {
  std::vector<double> distances(points.size(), Bounds::infinity);
  std::vector<Index> chosen;
  for (Index next = 0; std::ssize(chosen) < most && distances[next] > 1e-12;
       next = std::ranges::max_element(distances) - distances.begin()) {
    chosen.push_back(next);
    const CellPoint& last = points[next];
    const auto side = [](const CellPoint& point) {
      return !point.is_wave ? 0 : std::cos(point.direction.theta_rad) >= 0 ? 1 : -1;
    };
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (side(points[i]) == side(last))
        distances[i] = std::min(distances[i], norm(points[i].bloch(1) - last.bloch(1)));
    }
  }
  return chosen;
}

/// The steps of one frequency.
class CellSolver::Frequency {
 public:
  Frequency(CellSolver& solver, double frequency_hz, std::span<const CellPoint> points,
            Observer& observer)
      : solver_(solver),
        basis_(solver.basis_),
        frequency_hz_(frequency_hz),
        points_(points),
        observer_(observer),
        allowed_(cell_basis_share * solver.options_.tolerance),
        steepness_(least_steepness(solver.cell_.lattice, wavenumber(frequency_hz), points)),
        far_(solver.cell_, solver.copies_, wavenumber(frequency_hz),
             far_accuracy(solver.options_.tolerance, steepness_)),
        spread_(spread_points(points, 64)) {}

  CellSolution run() {
    const double tolerance = solver_.options_.tolerance;
    for (bool may_interpolate = true;; may_interpolate = false) {
      basis_.shrink(solver_.lasting_);
      const Stopwatch filling;
      if (!may_interpolate || !interpolate_near()) fill_near();
      solution_.statistics.fill_seconds += filling.seconds();
      solve_all();
      if (solution_.sweep_error && !interpolation_holds(solution_.trials)) continue;
      const double per_quadrature = error_per_quadrature * sensitivity_;
      if (per_quadrature * solver_.quadrature_ <= fill_share * tolerance) break;
      if (solver_.quadrature_ == least_quadrature) give_up(per_quadrature * least_quadrature);
      observer_.note("The currents store much energy; filling again with closer integrals.");
      solver_.quadrature_ =
          std::max(least_quadrature, fill_share * tolerance / (2 * per_quadrature));
      solver_.sweep_ = {};
    }
    SolveStatistics& statistics = solution_.statistics;
    statistics.error_estimate = error_per_quadrature * sensitivity_ * solver_.quadrature_ +
                                basis_error_ + far_accuracy(tolerance, steepness_) / steepness_;
    if (statistics.error_estimate > tolerance) give_up(statistics.error_estimate);
    statistics.matrix_bytes = std::ssize(near_) * near_.front().bytes();
    keep_near();
    return std::move(solution_);
  }

 private:
  [[nodiscard]] CellSystem system_with(const NearBlocks& near) const {
    return {solver_.cell_, frequency_hz_, solver_.copies_, near, far_};
  }

  void fill_near() {
    near_.clear();
    solution_.sweep_error.reset();
    near_ = fill_near_blocks(solver_.cell_, solver_.copies_, frequency_hz_, solver_.quadrature_,
                             observer_);
  }

  /// False if that will not do.
  bool interpolate_near() {
    constexpr Index least_nodes = 3, tried_points = 4;
    if (solver_.sweep_.size() < least_nodes) return false;
    near_ = solver_.sweep_.at(frequency_hz_, solver_.sweep_.size());
    reduced_.emplace(system_with(near_).in_basis(basis_.columns()));
    rougher_ = solver_.sweep_.at(frequency_hz_, solver_.sweep_.size() - 1);
    return interpolation_holds(
        std::span(spread_).first(std::min(tried_points, std::ssize(spread_))));
  }

  /// The polynomial of one degree less stands for its error.
  bool interpolation_holds(std::span<const Index> some) {
    const CellSystem rough = system_with(rougher_).in_basis(basis_.columns());
    double error = 0;
    for (const Index i : some) {
      error = std::max(error, difference(points_[i], solve_in(*reduced_, i), solve_in(rough, i)));
    }
    solution_.sweep_error = error;
    return error + solver_.options_.tolerance <=
           std::max(*solver_.sweep_tolerance_, 2 * solver_.options_.tolerance);
  }

  void keep_near() {
    const Forecast own =
        forecast_cell(solver_.cell_, frequency_hz_, solver_.options_, std::ssize(points_));
    const double more_bytes = 2 * solution_.statistics.matrix_bytes;
    if (solver_.sweep_tolerance_ && !solution_.sweep_error &&
        own.bytes + solver_.sweep_.bytes() + more_bytes <= memory_limit(solver_.options_))
      solver_.sweep_.add(frequency_hz_, std::move(near_));
  }

  [[nodiscard]] CellAnswer solve_in(const CellSystem& system, Index point) const {
    return system.solve(points_[point], system.impedances(points_[point]));
  }

  /// Solves a point with every function, and adds its currents to the basis. Returns how far the
  /// basis was from that answer.
  double try_point(Index point) {
    const CellSystem whole = system_with(near_);
    const CellAnswer exact = solve_in(whole, point);
    const double error =
        reduced_ ? difference(points_[point], exact, solve_in(*reduced_, point)) : Bounds::infinity;
    basis_.add(exact.currents);
    if (error > allowed_) solver_.lasting_ = basis_.size();
    reduced_.emplace(whole.in_basis(basis_.columns()));
    sensitivity_ = std::max(
        sensitivity_,
        Sensitivity(solver_.cell_, frequency_hz_, {}).of_ports(transposed(exact.currents.view())));
    solution_.trials.push_back(point);
    return error;
  }

  [[nodiscard]] bool is_tried(Index point) const {
    return std::ranges::any_of(solution_.trials, [&](Index trial) {
      return spread_points(std::array{points_[trial], points_[point]}, 2).size() == 1;
    });
  }

  /// Solves them in the basis. Their errors are taken as the change that its last columns make.
  void evaluate(const std::vector<Index>& some, Index earlier_size) {
    Progress progress(observer_, "Solving the directions", some.size());
    parallel_for(std::ssize(some), [&](Index n) {
      const Index i = some[n];
      const Matrix z = reduced_->impedances(points_[i]);
      solution_.answers[i] = reduced_->solve(points_[i], z);
      const Matrix earlier(z.view().block(0, 0, earlier_size, earlier_size));
      errors_[i] = is_tried(i) ? 0
                               : difference(points_[i], solution_.answers[i],
                                            reduced_->solve(points_[i], earlier));
      progress.advance(1);
    });
    progress.finish();
  }

  /// Tries the spread points until the basis predicts them. Returns its size before the last ones.
  Index grow_basis() {
    Progress progress(observer_, "Fitting a basis", 1);
    Index earlier_size = basis_.size();
    for (int passed = 0; const Index point : spread_) {
      passed = try_point(point) <= allowed_ ? passed + 1 : 0;
      if (passed == 0) earlier_size = basis_.size();
      if (passed == cell_trials) break;
      progress.advance(std::exp2(-0.5 * std::ssize(solution_.trials)) / 2.5);
    }
    progress.finish();
    return earlier_size;
  }

  void solve_all() {
    solution_.answers.assign(points_.size(), {});
    solution_.trials.clear();
    errors_.assign(points_.size(), 0);
    sensitivity_ = 0;
    reduced_.reset();
    if (basis_.has_solutions()) reduced_.emplace(system_with(near_).in_basis(basis_.columns()));
    std::vector<Index> all(points_.size());
    std::iota(all.begin(), all.end(), 0);
    evaluate(all, grow_basis());
    for (;;) {
      // A resonance may have currents of its own, so the strongest are tried whatever their error.
      const auto strength = [&](Index i) {
        return std::ranges::max(column_norms(as_real(solution_.answers[i].currents.view())));
      };
      Index next = std::ranges::max_element(errors_) - errors_.begin();
      const bool holds = errors_[next] <= allowed_;
      if (holds) next = std::ranges::max(all, {}, strength);
      if (holds && is_tried(next)) break;
      const Index earlier_size = basis_.size();
      const double error = try_point(next);
      std::vector<Index> doubtful{next};
      // An error that the estimate missed casts doubt on all.
      std::ranges::copy_if(all, std::back_inserter(doubtful), [&](Index i) {
        return i != next && (errors_[i] > allowed_ || (holds && error > allowed_));
      });
      evaluate(doubtful, earlier_size);
      if (holds && error <= allowed_) break;
    }
    basis_error_ = std::ranges::max(errors_);
  }

  [[noreturn]] void give_up(double reached) const {
    throw AccuracyError(fmt::format(
        "at {:.9g} Hz the infinite array reached an error of {:.1e}, not the tolerance of {:g}: a "
        "resonance is too sharp, or a direction too near a grating lobe's onset. Loosen the "
        "tolerance.",
        frequency_hz_, reached, solver_.options_.tolerance));
  }

  CellSolver& solver_;
  CellBasis& basis_;
  double frequency_hz_;
  std::span<const CellPoint> points_;
  Observer& observer_;
  double allowed_, steepness_;
  FarCopies far_;
  std::vector<Index> spread_;
  NearBlocks near_, rougher_;
  std::optional<CellSystem> reduced_;
  CellSolution solution_;
  std::vector<double> errors_;  ///< of the basis, at each point
  double sensitivity_ = 0, basis_error_ = 0;
};

CellSolver::CellSolver(const Structure& cell, const SolverOptions& options,
                       std::optional<double> sweep_tolerance)
    : cell_(cell),
      options_(options),
      sweep_tolerance_(sweep_tolerance),
      copies_(cell),
      quadrature_(std::min(quadrature_per_tolerance * options.tolerance, loosest_fill)),
      basis_(cell),
      lasting_(basis_.size()) {}

CellSolution CellSolver::solve(double frequency_hz, std::span<const CellPoint> points,
                               Observer& observer) {
  const Stopwatch watch;
  CellSolution solution = Frequency(*this, frequency_hz, points, observer).run();
  solution.statistics.solve_seconds = watch.seconds() - solution.statistics.fill_seconds;
  return solution;
}

Forecast forecast_cell(const Structure& cell, double frequency_hz, const SolverOptions& options,
                       Index points) {
  const NearCopies copies(cell);
  const Strata strata(cell);
  const auto grid = static_cast<double>(
      cell_grids(cell, strata, copies, wavenumber(frequency_hz), far_accuracy(options.tolerance, 1))
          .size());
  const auto size = static_cast<double>(cell.coefficients()),
             near = static_cast<double>(copies.offsets.size());
  const double trials = std::min<double>(points, 8),
               reduced =
                   size - cell.unknowns() + 2 * trials * std::max<Index>(2, std::ssize(cell.ports));
  const auto solve_flops = [&](double n) {
    return 8.0 / 3 * n * n * n + 16 * grid * n * n + 24 * grid * grid * n + 5e7;
  };
  // A triangle has a function and a half.
  const double fill_flops =
      near * square(size / 1.5) * layered_pair_flops / (cell.stack.layers.empty() ? 2 : 1);
  const double numbers = (near + 3) * size * size + 8 * grid * size +
                         5 * thread_count() * grid * grid +
                         4 * points * (reduced + 64) * std::max<Index>(2, std::ssize(cell.ports));
  return {.flops = fill_flops + 1.5 * (trials * solve_flops(size) + points * solve_flops(reduced)),
          .bytes = 1e8 + sizeof(Complex) * numbers};
}

}  // namespace ninefold
