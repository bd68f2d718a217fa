#include "strategy/frequency_solver.hpp"

#include "core/machine.hpp"
#include "ninefold/errors.hpp"
#include "strategy/full_solver.hpp"
#include "strategy/reduced_solver.hpp"
#include "strategy/sensitivity.hpp"

namespace ninefold {

/// Fill, factorise by the strategy's route, and solve. It holds a ReducedSolver while the route has
/// a basis and only ports are asked for, and a FullSolver otherwise.
class FrequencySolver::Sequence {
 public:
  Strategy strategy;
  SolveStatistics statistics;

  /// An excerpt has no patterns to judge.
  explicit Sequence(Strategy first, bool has_patterns = true) : strategy(std::move(first)) {
    const Stopwatch watch;
    Matrix samples;
    while (strategy.needs_closer_fill(fill_and_try(samples, has_patterns))) full_.reset();
    if (strategy.plan.route == Route::sampled_basis) {
      const SampleDrives drives(strategy.structure);
      full_->free_factors();
      reduced_ = ReducedSolver::make(full_->system(), strategy,
                                     {samples.view().rows_from(0, drives.fitting)},
                                     drives.checks_in(samples));
      if (!reduced_) strategy.abandon_route();
    }
    if (reduced_) full_.reset();
    return_free_memory();
    record({}, 0, watch);
  }

  [[nodiscard]] Matrix solve_ports(std::span<const Index> ports) {
    const Stopwatch watch;
    Solution solution = port_solution(ports);
    record(solution, solution.error.over({1, tuning::pattern_per_tolerance}), watch);
    return std::move(solution.currents);
  }

  [[nodiscard]] Matrix solve_waves(Matrix voltages) {
    const Stopwatch watch;
    strategy.structure.dofs.fold(voltages.view());
    for (;; full_.reset()) {
      Solution solution = any_solution(voltages);
      const double error = solution.error.currents / tuning::scattered_per_tolerance;
      if (strategy.needs_closer_fill(sensitivity_->of_waves(voltages, solution.currents))) continue;
      // A larger sensitivity leaves the iteration less than it was allowed.
      if (error > strategy.allowed()) solution = any_solution(voltages);
      record(solution, solution.error.currents / tuning::scattered_per_tolerance, watch);
      return std::move(solution.currents);
    }
  }

 private:
  /// Such voltages have no set size, so only the currents' relative error means anything.
  [[nodiscard]] Solution any_solution(ConstMatrixView voltages) {
    return full().solve(voltages,
                        {Bounds::infinity, tuning::scattered_per_tolerance * strategy.allowed()});
  }
  /// Frees any reduced solver, and fills the matrix if it is not there.
  FullSolver& full() {
    reduced_.reset();
    if (full_) return *full_;
    const Stopwatch watch;
    statistics.matrix_bytes = full_.emplace(strategy).system().store().bytes();
    statistics.fill_seconds += watch.seconds();
    statistics.solve_seconds -= watch.seconds();
    return *full_;
  }

  /// Fills and factorises, and returns the sensitivity of a few ports. On the route `sampled_basis`
  /// it also gives the `samples`.
  double fill_and_try(Matrix& samples, bool has_patterns) {
    const auto sensitivity = [&](const auto& solver, ConstMatrixView currents) {
      const Matrix waves = has_patterns ? solver.rough_currents(Sensitivity::trial_waves(
                                              strategy.structure, strategy.frequency_hz))
                                        : Matrix();
      return sensitivity_.emplace(strategy.structure, strategy.frequency_hz, waves)
          .of_ports(currents);
    };
    FullSolver& solver = full();
    if (strategy.plan.route == Route::excerpt_basis) {
      reduced_ = reduce_from_excerpt(solver.system());
      if (reduced_) return sensitivity(*reduced_, reduced_->trial_currents());
      strategy.abandon_route();
    }
    if (strategy.plan.route == Route::every_unknown) return sensitivity(solver, solver.factorise());
    samples = solver.factorise_and_sample();
    const Index ports = std::ssize(SampleDrives(strategy.structure).ports);
    return sensitivity(solver, samples.view().rows_from(samples.rows() - ports, ports));
  }

  /// Null if the basis does not hold in the whole array.
  [[nodiscard]] std::unique_ptr<ReducedSolver> reduce_from_excerpt(System& system) const {
    const auto& reduced = strategy.settings.reduced;
    const Excerpt excerpt = excerpt_of(strategy.structure, reduced.excerpt_run);
    const double tolerance =
        tuning::sample_accuracy * reduced.accuracy / tuning::scattered_per_tolerance;
    const SolverOptions options{Method::gmres, tolerance, strategy.options.memory_bytes};
    Matrix currents;
    try {
      Sequence own({excerpt.structure, strategy.frequency_hz, options, ExcerptDrives::rows,
                    strategy.observer},
                   false);
      const Matrix voltages = ExcerptDrives::voltages(excerpt.structure, strategy.frequency_hz);
      const double allowed = reduced.excerpt_accuracy * own.strategy.allowed() / tolerance;
      currents = own.full().solve(voltages, {Bounds::infinity, allowed}).currents;
    } catch (const AccuracyError&) {
      return nullptr;  // the whole array says why, if it fails too
    }
    ExcerptDrives::balance(currents.view());
    return ReducedSolver::make(system, strategy, {currents, &excerpt}, {});
  }

  [[nodiscard]] Solution port_solution(std::span<const Index> ports) {
    const Error allowed = strategy.allowed_for_ports();
    if (reduced_) {
      Solution solution = reduced_->solve(ports, allowed);
      if (solution.error.over(allowed) <= 1) return solution;
      reduced_.reset();
      while (strategy.plan.route != Route::every_unknown) strategy.abandon_route();
    }
    return full().solve(port_voltages(strategy.structure, ports), allowed);
  }

  /// `error` is the iteration's, as a share of the tolerance is counted.
  void record(const Convergence& reached, double error, const Stopwatch& watch) {
    statistics.method = strategy.plan.method;
    statistics.error_estimate =
        std::max(statistics.error_estimate, strategy.matrix_error() + error);
    statistics.iterations = std::max(statistics.iterations, reached.iterations);
    statistics.residual = std::max(statistics.residual, reached.residual);
    statistics.solve_seconds += watch.seconds();
  }

  std::optional<Sensitivity> sensitivity_;
  std::optional<FullSolver> full_;
  std::unique_ptr<ReducedSolver> reduced_;
};

FrequencySolver::FrequencySolver(const Structure& structure, double frequency_hz,
                                 const SolverOptions& options, Index excitations,
                                 Observer& observer)
    : FrequencySolver(Strategy{structure, frequency_hz, options, excitations, observer}) {}

FrequencySolver::FrequencySolver(const Strategy& first) {
  require_fit(first.plan, first.options, "");
  sequence_ = std::make_unique<Sequence>(first);
}

FrequencySolver::~FrequencySolver() = default;

Index FrequencySolver::batch_size() const { return sequence_->strategy.plan.batch; }

Matrix FrequencySolver::solve(ConstMatrixView voltages) {
  return sequence_->solve_waves(Matrix(voltages));
}

Matrix FrequencySolver::solve_ports(Index first, Index count, const PortCurrents& receive) {
  const Structure& structure = sequence_->strategy.structure;
  Matrix scattering(std::ssize(structure.ports), count);
  Progress progress(sequence_->strategy.observer, "Solving the ports", static_cast<double>(count));
  for (Index done = 0; done < count;) {
    std::vector<Index> ports(std::min(batch_size(), count - done));
    for (Index i = 0; i < std::ssize(ports); ++i) ports[i] = first + done + i;
    const Matrix currents = sequence_->solve_ports(ports);
    copy(scattering_columns(structure, first + done, currents).view(),
         scattering.view().columns(done, currents.rows()));
    if (receive) receive(first + done, currents);
    done += std::ssize(ports);
    progress.advance(static_cast<double>(ports.size()));
  }
  progress.finish();
  return scattering;
}

SolveStatistics FrequencySolver::statistics() const { return sequence_->statistics; }

}  // namespace ninefold
