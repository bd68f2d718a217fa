#include "strategy/frequency_solver.hpp"

#include <numeric>

#include "core/machine.hpp"
#include "ninefold/errors.hpp"
#include "strategy/basis_check.hpp"
#include "strategy/full_solver.hpp"
#include "strategy/sensitivity.hpp"

namespace ninefold {

namespace {

/// The currents of the ExcerptDrives; none if they cannot be had. `whole` lends its near blocks.
Matrix sample_excerpt(const Structure& excerpt, const BlockStore& whole, const Strategy& strategy) {
  const auto& reduced = strategy.settings.reduced;
  Strategy own{
      excerpt,
      strategy.frequency_hz,
      {Method::gmres, strategy.settings.excerpt_tolerance(), strategy.options.memory_bytes},
      ExcerptDrives::rows,
      strategy.observer};
  const ExcerptDrives drives{!excerpt.ports.empty(), strategy.waves() > 0};
  try {
    FullSolver solver(own, &whole);
    Matrix currents = solver.factorise_and_sample(drives.voltages(excerpt, strategy.frequency_hz),
                                                  reduced.excerpt_accuracy);
    drives.balance(currents.view(), solver.system().norm());
    return currents;
  } catch (const AccuracyError&) {
    return {};  // the whole array says why, if it fails too
  }
}

}  // namespace

/// Fill, factorise by the strategy's route, and solve. A reduced system solves the ports, if the
/// route has one, and then becomes the FullSolver's preconditioner.
class FrequencySolver::Sequence {
 public:
  Strategy strategy;
  SolveStatistics statistics;
  Matrix own_samples;  ///< that the basis was fitted to

  Sequence(Strategy first, ConstMatrixView lent) : strategy(std::move(first)) {
    const Stopwatch watch;
    Matrix samples;
    while (strategy.needs_closer_fill(fill_and_try(samples, lent))) {
      basis_ = {};
      full_.reset();
    }
    if (strategy.plan.route == Route::sampled_basis && !basis_.reduced) {
      const SampleDrives drives(strategy.structure);
      full_->free_factors();
      basis_ =
          find_checked_basis(full_->full(), strategy, {samples.view().rows_from(0, drives.fitting)},
                             drives.checks_in(samples), Growth::once);
      if (basis_.reduced) {
        own_samples = Matrix(samples.view().rows_from(0, drives.fitting));
      } else {
        strategy.abandon_route();
      }
    }
    if (basis_.reduced && strategy.ports() > 0) full_.reset();
    return_free_memory();
    record({}, 0, watch);
  }

  /// Solves the first of these ports, as many as make a batch.
  [[nodiscard]] PortCurrents solve_batch(std::span<const Index> ports) {
    const Stopwatch watch;
    const Error allowed = strategy.allowed_for_ports(),
                per_tolerance{1, tuning::pattern_per_tolerance};
    const auto batch = [&] {
      return ports.first(std::min(strategy.plan.batch, std::ssize(ports)));
    };
    if (basis_.reduced && strategy.ports() > 0) {
      const Error& lacking = basis_.lacking;
      auto [reached, currents] = basis_.reduced->solve_ports(
          batch(), {allowed.scattering - lacking.scattering, allowed.currents - lacking.currents});
      const Error error{reached.error.scattering + lacking.scattering,
                        reached.error.currents + lacking.currents};
      if (error.over(allowed) <= 1) {
        record(reached, error.over(per_tolerance), watch);
        return std::move(currents);
      }
      basis_ = {};
      statistics.has_lent_basis = false;
      while (strategy.plan.route != Route::every_unknown) strategy.abandon_route();
    }
    batch_ = {};
    batch_ = full_with_factors().solve(port_voltages(strategy.structure, batch()), allowed);
    record(batch_, batch_.error.over(per_tolerance), watch);
    return {strategy.structure, batch(), ConstMatrixView(batch_.currents)};
  }

  [[nodiscard]] Matrix solve_waves(Matrix voltages) {
    const Stopwatch watch;
    batch_ = {};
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
    return full_with_factors().solve(
        voltages, {Bounds::infinity, tuning::scattered_per_tolerance * strategy.allowed()});
  }
  /// With those of the reduced system, if there is one.
  FullSolver& full_with_factors() {
    if (!basis_.reduced) return full();
    basis_.reduced->free_products();
    full().precondition_by(std::move(basis_.reduced));
    return *full_;
  }
  /// Fills the matrix if it is not there.
  FullSolver& full() {
    if (full_) return *full_;
    const Stopwatch watch;
    statistics.matrix_bytes = full_.emplace(strategy).system().store().bytes();
    statistics.fill_seconds += watch.seconds();
    statistics.solve_seconds -= watch.seconds();
    return *full_;
  }

  /// Fills and factorises, and returns the sensitivity of a few ports. On the route `sampled_basis`
  /// it also gives the `samples`.
  double fill_and_try(Matrix& samples, ConstMatrixView lent) {
    const Structure& structure = strategy.structure;
    const auto sensitivity = [&](const auto& solver, ConstMatrixView currents) {
      const Matrix waves =
          solver.rough_currents(Sensitivity::trial_waves(structure, strategy.frequency_hz));
      return sensitivity_.emplace(structure, strategy.frequency_hz, waves).of_ports(currents);
    };
    FullSolver& solver = full();
    if (lent.rows > 0 && strategy.plan.route != Route::every_unknown)
      basis_ = reduce_from(lent, solver.full(), Growth::none);
    statistics.has_lent_basis = basis_.reduced != nullptr;
    if (!basis_.reduced && strategy.plan.route == Route::excerpt_basis) {
      own_samples = sample_excerpt(excerpt().structure, solver.system().store(), strategy);
      if (own_samples.rows() > 0) basis_ = reduce_from(own_samples, solver.full(), Growth::once);
      if (!basis_.reduced) {
        own_samples = {};
        strategy.abandon_route();
      }
    }
    if (basis_.reduced) return sensitivity(*basis_.reduced, basis_.reduced->trial_currents());
    if (strategy.plan.route == Route::every_unknown) return sensitivity(solver, solver.factorise());
    const SampleDrives drives(structure);
    samples = solver.factorise_and_sample(
        drives.voltages(structure), tuning::sample_accuracy * strategy.settings.reduced.accuracy);
    const Index ports = std::ssize(drives.ports);
    return sensitivity(solver, samples.view().rows_from(samples.rows() - ports, ports));
  }

  [[nodiscard]] const Excerpt& excerpt() {
    if (!excerpt_) excerpt_ = excerpt_of(strategy.structure, strategy.settings.reduced.excerpt_run);
    return *excerpt_;
  }

  /// From currents of the whole array or of its excerpt. Without a system if the basis does not
  /// hold in the whole array. Only ports need it to.
  [[nodiscard]] CheckedBasis reduce_from(ConstMatrixView currents, FullSystem& system,
                                         Growth growth) {
    const Samples samples{
        currents, currents.cols == strategy.structure.coefficients() ? nullptr : &excerpt()};
    if (strategy.ports() > 0) return find_checked_basis(system, strategy, samples, {}, growth);
    auto coarse = std::make_unique<ReducedSystem>(system.get(), strategy, samples);
    coarse->factorise_roughly(strategy);
    return {std::move(coarse)};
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

  std::optional<Excerpt> excerpt_;
  std::optional<Sensitivity> sensitivity_;
  std::optional<FullSolver> full_;
  CheckedBasis basis_;
  Solution batch_;  ///< the last ports that the FullSolver solved
};

FrequencySolver::FrequencySolver(const Structure& structure, double frequency_hz,
                                 const SolverOptions& options, Index excitations,
                                 Observer& observer, ConstMatrixView lent)
    : FrequencySolver(Strategy{structure, frequency_hz, options, excitations, observer}, lent) {}

FrequencySolver::FrequencySolver(const Strategy& first, ConstMatrixView lent) {
  require_fit(first.plan, first.options, "");
  sequence_ = std::make_unique<Sequence>(first, lent);
}

FrequencySolver::~FrequencySolver() = default;

Index FrequencySolver::batch_size() const { return sequence_->strategy.plan.full_batch(); }

Matrix FrequencySolver::solve(ConstMatrixView voltages) {
  return sequence_->solve_waves(Matrix(voltages));
}

void FrequencySolver::solve_ports(std::span<const Index> ports,
                                  const std::function<void(const PortCurrents&)>& receive) {
  if (ports.empty()) return;
  Progress progress(sequence_->strategy.observer, "Solving the ports",
                    static_cast<double>(ports.size()));
  while (!ports.empty()) {
    const PortCurrents currents = sequence_->solve_batch(ports);
    receive(currents);
    ports = ports.subspan(currents.rows());
    progress.advance(static_cast<double>(currents.rows()));
  }
  progress.finish();
}

Matrix FrequencySolver::solve_ports(Index first, Index count, const PortRows& receive) {
  Matrix scattering(std::ssize(sequence_->strategy.structure.ports), count);
  std::vector<Index> ports(count);
  std::iota(ports.begin(), ports.end(), first);
  solve_ports(ports, [&](const PortCurrents& currents) {
    const Index start = currents.ports().front();
    copy(currents.scattering().view(), scattering.view().columns(start - first, currents.rows()));
    if (receive)
      currents.for_expanded([&](Index row, ConstMatrixView some) { receive(start + row, some); });
  });
  return scattering;
}

SolveStatistics FrequencySolver::statistics() const { return sequence_->statistics; }

Matrix FrequencySolver::take_samples() { return std::exchange(sequence_->own_samples, {}); }

}  // namespace ninefold
