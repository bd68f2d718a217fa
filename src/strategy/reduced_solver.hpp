#pragma once

#include <numeric>

#include "core/linalg.hpp"
#include "core/machine.hpp"
#include "solvers/reduced/characteristic_basis.hpp"
#include "strategy/sensitivity.hpp"
#include "strategy/strategy.hpp"

namespace ninefold {

/// Solves ports in a characteristic basis that is fitted to their currents.
class ReducedSolver {
 public:
  /// Null if it finds no basis and factors that keep within the strategy's budget. `checks` are the
  /// currents of the checking drives in the full system; if it has no rows, they are worked out
  /// here.
  [[nodiscard]] static std::unique_ptr<ReducedSolver> make(System& full, const Strategy& strategy,
                                                           const Samples& samples,
                                                           ConstMatrixView checks) {
    const SampleDrives drives(full.structure());
    const Error allowed = strategy.allowed_for_ports();
    for (const double closer : {1.0, tuning::basis_growth}) {
      if (closer > 1) strategy.observer.note("The reduced basis lacks too much; making it larger.");
      auto solver = std::make_unique<ReducedSolver>(full, strategy, samples,
                                                    strategy.settings.reduced.accuracy / closer);
      const CharacteristicBasis& basis = solver->basis_;
      Matrix worked_out;
      if (checks.rows == 0) {
        if (!solver->factorise(strategy)) break;
        worked_out = solver->solve_in_full(full, strategy,
                                           drives.checks_in(drives.voltages(full.structure())));
        if (worked_out.rows() == 0) break;
      }
      const ConstMatrixView exact = checks.rows == 0 ? worked_out : checks;
      // What the basis lacks of a solution is orthogonal to it through Z. Making it so also removes
      // most of the samples' own error.
      Matrix lacking(exact);
      add_to(lacking.view(), -1, basis.expand(basis.reduce_currents(exact)));
      const Matrix field = basis.reduce_voltages(full(lacking));
      full.reset_products(strategy.settings.products);
      if (!solver->inverse_ && !solver->factorise(strategy)) break;
      const Solution held =
          refine(solver->problem(), solver->contraction_, field, {allowed.scattering / 10, 0.1});
      add_to(lacking.view(), -1, basis.expand(held.currents));
      const Index ports = std::ssize(drives.ports);
      solver->lacking_ = {scattering_error(full.structure(), lacking) + held.error.scattering,
                          pattern_error(full.structure(), strategy.frequency_hz,
                                        lacking.view().rows_from(SampleDrives::checking, ports),
                                        exact.rows_from(SampleDrives::checking, ports))};
      if (solver->lacking_.over(allowed) <= tuning::basis_share) return solver;
    }
    return nullptr;
  }

  /// The currents in the full structure of the SampleDrives' single ports.
  [[nodiscard]] Matrix trial_currents() const { return basis_.expand(contraction_.currents); }
  /// The currents that full voltages drive within the basis, by the factors alone.
  [[nodiscard]] Matrix rough_currents(ConstMatrixView voltages) const {
    return basis_.expand((*inverse_)(basis_.reduce_voltages(voltages)));
  }

  /// Currents of the full structure. The error includes that of the basis.
  [[nodiscard]] Solution solve(std::span<const Index> ports, const Error& allowed) const {
    Solution solution =
        refine(problem(), contraction_, port_voltages(system_.structure(), ports),
               {allowed.scattering - lacking_.scattering, allowed.currents - lacking_.currents});
    // The iteration's vectors may lie in the gaps that the full system left in the heap.
    return_free_memory();
    solution.currents = basis_.expand(solution.currents);
    solution.error.scattering += lacking_.scattering;
    solution.error.currents += lacking_.currents;
    return solution;
  }

  ReducedSolver(const System& full, const Strategy& strategy, const Samples& samples,
                double accuracy)
      : basis_(full, samples, accuracy, strategy.settings.loop_strength),
        system_({basis_.structure(), full.store(), basis_.bases()}, strategy.frequency_hz,
                strategy.settings.reduced_products(2.0 * std::ssize(full.structure().ports))) {}

 private:
  /// The largest error in a pattern, relative to its peak.
  static double pattern_error(const Structure& structure, double frequency_hz,
                              ConstMatrixView errors, ConstMatrixView currents) {
    const std::vector<double> wrong = pattern_peaks(structure, frequency_hz, errors, 400),
                              right = pattern_peaks(structure, frequency_hz, currents, 400);
    double worst = 0;
    for (std::size_t i = 0; i < wrong.size(); ++i) worst = worse(worst, wrong[i] / right[i]);
    return tuning::pattern_margin * worst;
  }

  /// The largest error in S, from the currents' `errors` for the checking drives. A random drive
  /// gives the norm of every row of the error in S, and a single port how much of such a norm one
  /// entry has.
  static double scattering_error(const Structure& structure, ConstMatrixView errors) {
    RealMatrix entries(std::ssize(structure.ports), errors.rows);
    for (Index i = 0; const Gap& port : structure.ports) {
      for (Index row = 0; row < errors.rows; ++row) {
        entries(i, row) = wave_factor(port) * std::abs(gap_current(port, errors, row));
      }
      ++i;
    }
    const auto largest = [&](Index row) {
      return std::accumulate(entries.column(row), entries.column(row + 1), 0.0, worse);
    };
    const std::vector<double> norms = column_norms(entries);
    const std::vector<double> drives =
        column_norms(transposed(entries.view().columns(0, SampleDrives::checking)));
    const double row_norm = std::accumulate(drives.begin(), drives.end(), 0.0, worse) /
                            std::sqrt(SampleDrives::checking);
    double error = 0;
    for (Index row = SampleDrives::checking; row < errors.rows; ++row) {
      if (norms[row] != 0) error = worse(error, largest(row) * worse(1, row_norm / norms[row]));
    }
    return error;
  }

  [[nodiscard]] Preconditioned problem() const { return {system_, *inverse_, system_.norm()}; }

  [[nodiscard]] bool factorise(const Strategy& strategy) {
    const Settings& settings = strategy.settings;
    const Structure& structure = system_.structure();
    SkeletonOptions options{settings.reduced.cutoff, settings.reduced.single_precision,
                            basis_.amplitudes()};
    // Weak functions count as if they had this current, in the matrix scaled to a unit diagonal.
    const double least = std::sqrt(options.cutoff) *
                         std::max(tuning::least_current, tuning::least_current_per_side *
                                                             std::sqrt(structure.parts.size()));
    const BlockStore& store = system_.store();
    for (int c = 0; c < std::ssize(options.currents); ++c) {
      const Matrix& self = store.whole({c, c});
      for (Index f = 0; f < self.rows(); ++f) {
        const double ohm = std::max(std::abs(self(f, f)),
                                    0.01 * settings.loop_strength / square(store.scales(c)[f]));
        options.currents[c][f] = std::max(options.currents[c][f], least / std::sqrt(ohm));
      }
    }
    for (int attempt = 0; attempt < 2; ++attempt) {
      inverse_.reset();
      inverse_ = skeletonise(system_, options, strategy.observer);
      contraction_ = measure_contraction(
          problem(), port_voltages(structure, SampleDrives(structure).ports), system_.rounding());
      if (contraction_.is_usable()) return true;
      options.cutoff /= 10;
      options.single_precision = false;
    }
    return false;
  }

  /// The currents in the full system; empty if the iteration fails.
  [[nodiscard]] Matrix solve_in_full(System& full, const Strategy& strategy,
                                     ConstMatrixView voltages) const {
    const Settings& settings = strategy.settings;
    const Error in_basis{Bounds::infinity, settings.reduced.accuracy}, rest{Bounds::infinity, 0.1};
    Matrix currents = basis_.expand(
        refine(problem(), contraction_, basis_.reduce_voltages(voltages), in_basis).currents);
    const auto local = skeletonise(
        full, {settings.loop_strength, settings.skeleton.single_precision}, strategy.observer);
    const TwoLevelPreconditioner two_level(full, *local, *inverse_, basis_);
    // On a graded mesh only the residual needs double precision: a tenth of the error will do.
    const bool is_graded = settings.reduced.rounding > 0;
    if (is_graded) full.reset_products({1, false, settings.products.rounding});
    Matrix residual = full(currents);
    add_to(residual.view(), -1, voltages);
    if (is_graded) full.reset_products(settings.reduced_products(settings.products.count));
    // The Krylov vectors of a large, fine array would set the run's peak of memory.
    constexpr double most_bytes = 80e6;
    const Index batch = residual.bytes() > most_bytes ? (residual.rows() + 1) / 2 : residual.rows();
    for (Index first = 0; first < residual.rows(); first += batch) {
      const Index rows = std::min(batch, residual.rows() - first);
      const Solution error = gmres({full, two_level, full.norm()},
                                   residual.view().rows_from(first, rows), rest, strategy.observer);
      if (error.error.over(rest) > 1) return {};
      add_to(currents.view().rows_from(first, rows), -1, error.currents);
    }
    return currents;
  }

  CharacteristicBasis basis_;
  System system_;
  std::unique_ptr<LinearOperator> inverse_;
  Contraction contraction_;
  /// What the basis lacks. Here `currents` is the error of a pattern, relative to its peak.
  Error lacking_;
};

}  // namespace ninefold
