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
double least_steepness(const Structure& cell, double k, std::span<const CellPoint> points) {
  double least = 1;
  for (const CellPoint& point : points) {
    for (const FloquetMode& mode :
         floquet_modes(cell.lattice, point.bloch(k), 1.5 * k * cell.stack.most_index())) {
      if (!is_at_onset(norm(mode.wave), k))
        least = std::min(least, std::sqrt(std::abs(1 - square(norm(mode.wave) / k))));
      for (const Body& body : cell.stack.bodies) {
        const Complex sine = norm(mode.wave) / (k * body.index());
        if (body.runs[0])
          least = std::min(least, std::max(onset, std::sqrt(std::abs(1.0 - sine * sine))));
      }
    }
  }
  return least;
}

double far_accuracy(double tolerance, double steepness = 1, double quadrature = 1) {
  return std::max(
      least_rest_accuracy,
      std::min(quadrature, tolerance * std::min(rest_accuracy, grazing_accuracy * steepness)));
}

}  // namespace

std::vector<Index> spread_points(std::span<const CellPoint> points, Index most, Index first) {
  std::vector<double> distances(points.size(), Bounds::infinity);
  std::vector<Index> chosen;
  for (Index next = first; std::ssize(chosen) < most && distances[next] > 1e-12;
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
        steepness_(least_steepness(solver.cell_, wavenumber(frequency_hz), points)),
        far_accuracy_(far_accuracy(solver.options_.tolerance, steepness_, solver.quadrature_)),
        far_(solver.cell_, solver.copies_, wavenumber(frequency_hz), far_accuracy_),
        spread_(spread_points(points, 64)),
        whole_(solver.cell_, frequency_hz, solver.copies_, near_, far_),
        all_(points.size()) {
    std::iota(all_.begin(), all_.end(), 0);
  }

  /// Nothing if the currents ask for closer integrals, which the solver then has.
  std::optional<CellSolution> run() {
    const double tolerance = solver_.options_.tolerance;
    if (!solve_interpolated()) solve_filled();
    // A resonance magnifies the error of the far copies' grids as it does that of the near blocks.
    const double per_accuracy = error_per_quadrature * sensitivity(),
                 fill_error = per_accuracy * (solver_.quadrature_ + far_accuracy_),
                 closer = std::max(least_quadrature, fill_share * tolerance / (3 * per_accuracy));
    if (fill_error > fill_share * tolerance && closer < 0.9 * solver_.quadrature_) {
      solver_.quadrature_ = closer;
      solver_.sweep_ = {};
      return std::nullopt;
    }
    SolveStatistics& statistics = solution_.statistics;
    statistics.error_estimate = fill_error + std::ranges::max(errors_) + far_accuracy_ / steepness_;
    if (statistics.error_estimate > tolerance) give_up(statistics.error_estimate);
    statistics.matrix_bytes =
        sizeof(Complex) * solver_.copies_.offsets.size() * square(solver_.cell_.coefficients());
    keep_near();
    return std::move(solution_);
  }

  [[nodiscard]] double fill_seconds() const { return fill_seconds_; }

 private:
  void solve_filled() {
    constexpr Index most_checks = 24;  // columns
    if (basis_.size() > solver_.needed_ + most_checks) basis_.shrink(solver_.needed_);
    solution_.sweep_error.reset();
    near_.clear();
    const Stopwatch watch;
    near_ = fill_near_blocks(solver_.cell_, solver_.copies_, frequency_hz_, solver_.quadrature_,
                             observer_);
    fill_seconds_ = watch.seconds();
    start();
    const bool is_new = !basis_.has_solutions();
    if (!is_new) reduce();
    // A basis that has served another frequency is tried once here, and once on the most current.
    grow_basis(is_new ? cell_trials : 1);
    evaluate(all_);
    mend();
    // A resonance may have currents of its own, which no estimate within the basis can show.
    while (!is_tried(solution_.strongest.front()) &&
           try_point(solution_.strongest.front()) > allowed_) {
      evaluate(all_);
      mend();
    }
  }

  /// False if interpolation will not do. The basis has been tried at the nodes.
  bool solve_interpolated() {
    constexpr Index least_nodes = 3, tried_points = 4;
    if (solver_.sweep_.size() < least_nodes) return false;
    start();
    const auto some = std::span(spread_).first(std::min(tried_points, std::ssize(spread_)));
    if (!interpolation_holds(some)) return false;
    evaluate(all_);
    mend();
    std::vector<Index> checked = solution_.strongest;
    checked.insert(checked.end(), some.begin(), some.end());
    return interpolation_holds(checked);
  }

  void start() {
    solution_.answers.assign(points_.size(), {});
    errors_.assign(points_.size(), 0);
    trials_.clear();
    reduced_.reset();
  }

  void reduce() {
    reduced_.emplace(whole_.in_basis(basis_.columns(), projected(near_, basis_.columns())));
  }

  /// The polynomial of one degree less stands for its error.
  bool interpolation_holds(std::span<const Index> some) {
    std::optional<NearBlockSweep>& sweep = solver_.reduced_sweep_;
    if (!sweep) sweep = solver_.sweep_.projected_on(basis_.columns());
    reduced_.emplace(whole_.in_basis(basis_.columns(), sweep->at(frequency_hz_, sweep->size())));
    const CellSystem rough =
        whole_.in_basis(basis_.columns(), sweep->at(frequency_hz_, sweep->size() - 1));
    std::vector<double> errors(some.size());
    parallel_for(std::ssize(some), [&](Index n) {
      errors[n] =
          difference(points_[some[n]], solve_in(*reduced_, some[n]), solve_in(rough, some[n]));
    });
    solution_.sweep_error = std::ranges::max(errors);
    return solution_.sweep_error <= *solver_.sweep_tolerance_ - solver_.options_.tolerance;
  }

  void keep_near() {
    if (!solver_.sweep_tolerance_ || solution_.sweep_error) return;
    const Forecast own =
        forecast_cell(solver_.cell_, frequency_hz_, solver_.options_, std::ssize(points_));
    if (own.bytes + solver_.sweep_.bytes() + solution_.statistics.matrix_bytes <=
        memory_limit(solver_.options_))
      solver_.sweep_.add(frequency_hz_, std::move(near_));
  }

  [[nodiscard]] CellAnswer solve_in(const CellSystem& system, Index point) const {
    return system.solve(points_[point], system.impedances(points_[point]));
  }

  /// Solves a point with every function, and adds its currents to the basis. Returns how far the
  /// basis was from that answer.
  double try_point(Index point) {
    if (near_.empty()) near_ = solver_.sweep_.at(frequency_hz_, solver_.sweep_.size());
    const CellAnswer exact =
        whole_.solve(points_[point], whole_.impedances(points_[point]), &factors_);
    const double error =
        reduced_ ? difference(points_[point], exact, solve_in(*reduced_, point)) : Bounds::infinity;
    solver_.checks_from_ = error > allowed_ && reduced_ ? basis_.size() : solver_.needed_;
    basis_.add(exact.currents);
    if (error > allowed_) solver_.needed_ = basis_.size();
    if (!reduced_) solver_.checks_from_ = basis_.size();
    solver_.reduced_sweep_.reset();
    reduce();
    trials_.push_back(point);
    return error;
  }

  [[nodiscard]] bool is_tried(Index point) const {
    return std::ranges::any_of(trials_, [&](Index trial) {
      return spread_points(std::array{points_[trial], points_[point]}, 2).size() == 1;
    });
  }

  /// Tries the spread points until the basis has predicted so many in a row.
  void grow_basis(int wanted) {
    Progress progress(observer_, "Fitting a basis", 1);
    for (int passed = 0; const Index point : spread_) {
      passed = try_point(point) <= allowed_ ? passed + 1 : 0;
      if (passed == wanted) break;
      progress.advance(std::exp2(-0.5 * std::ssize(trials_)) / 2.5);
    }
    progress.finish();
  }

  /// Solves them in the basis. Their errors are taken as the change that its last columns make.
  void evaluate(const std::vector<Index>& some) {
    Progress progress(observer_, "Solving the directions", some.size());
    parallel_for(std::ssize(some), [&](Index n) {
      const Index i = some[n], size = solver_.checks_from_;
      const Matrix z = reduced_->impedances(points_[i]), earlier(z.view().block(0, 0, size, size));
      solution_.answers[i] = reduced_->solve(points_[i], z);
      errors_[i] = is_tried(i) ? 0
                               : difference(points_[i], solution_.answers[i],
                                            reduced_->solve(points_[i], earlier));
      progress.advance(1);
    });
    progress.finish();
    std::vector<double> strengths;
    strengths.reserve(solution_.answers.size());
    for (const CellAnswer& answer : solution_.answers)
      strengths.push_back(std::ranges::max(column_norms(as_real(answer.currents.view()))));
    solution_.strongest.resize(std::min<std::size_t>(indicated_directions, points_.size()));
    std::ranges::partial_sort_copy(all_, solution_.strongest,
                                   [&](Index a, Index b) { return strengths[a] > strengths[b]; });
  }

  /// Tries the point with the largest error, until all hold.
  void mend() {
    while (std::ranges::max(errors_) > allowed_) {
      solver_.needed_ = basis_.size();
      try_point(std::ranges::max_element(errors_) - errors_.begin());
      std::vector<Index> doubtful;
      std::ranges::copy_if(all_, std::back_inserter(doubtful),
                           [&](Index i) { return errors_[i] > allowed_; });
      evaluate(doubtful);
    }
  }

  [[nodiscard]] double sensitivity() const {
    return Sensitivity(solver_.cell_, frequency_hz_, {})
        .of_ports(solver_.currents(solution_.answers[solution_.strongest.front()]));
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
  double allowed_, steepness_, far_accuracy_;
  FarCopies far_;
  std::vector<Index> spread_;
  NearBlocks near_;  ///< where they are interpolated, only once a point is tried
  CellSystem whole_;
  KeptFactors factors_{residual_accuracy * solver_.options_.tolerance};
  std::vector<Index> all_, trials_;
  std::optional<CellSystem> reduced_;
  CellSolution solution_;
  std::vector<double> errors_;  ///< of the basis, at each point
  double fill_seconds_ = 0;
};

CellSolver::CellSolver(const Structure& cell, const SolverOptions& options, Index points,
                       std::optional<double> sweep_tolerance)
    : cell_(cell),
      options_(options),
      sweep_tolerance_(sweep_tolerance),
      copies_(cell, points),
      quadrature_(std::min(quadrature_per_tolerance * options.tolerance, loosest_fill)),
      basis_(cell),
      needed_(basis_.size()),
      checks_from_(needed_) {}

CellSolution CellSolver::solve(double frequency_hz, std::span<const CellPoint> points,
                               Observer& observer) {
  const Stopwatch watch;
  for (double fill_seconds = 0;;) {
    Frequency frequency(*this, frequency_hz, points, observer);
    std::optional<CellSolution> solution = frequency.run();
    fill_seconds += frequency.fill_seconds();
    if (solution) {
      solution->statistics.fill_seconds = fill_seconds;
      solution->statistics.solve_seconds = watch.seconds() - fill_seconds;
      return std::move(*solution);
    }
    observer.note("The currents store much energy; filling again with closer integrals.");
  }
}

Forecast forecast_cell(const Structure& cell, double frequency_hz, const SolverOptions& options,
                       Index points) {
  const NearCopies copies(cell, points);
  const auto grid = static_cast<double>(
      far_grid_points(cell, copies, wavenumber(frequency_hz), far_accuracy(options.tolerance)));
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
  // The losses of all bodies but one take near blocks of their own, once the cell's are free.
  const double sets = std::max(1.0, std::ssize(cell.stack.bodies) - 1.0);
  const double numbers = (sets * near + 4) * size * size + 8 * grid * size +
                         5 * thread_count() * grid * grid +
                         4 * points * (reduced + 64) * std::max<Index>(2, std::ssize(cell.ports));
  return {.flops = fill_flops + 1.5 * (trials * solve_flops(size) + points * solve_flops(reduced)),
          .bytes = 1e8 + sizeof(Complex) * numbers};
}

}  // namespace ninefold
