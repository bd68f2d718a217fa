#pragma once

#include "core/batches.hpp"
#include "core/machine.hpp"
#include "solvers/exact/rybicki.hpp"
#include "strategy/full_system.hpp"
#include "strategy/reduced_system.hpp"

namespace ninefold {

/// Solves with every unknown, and makes its preconditioner closer where that fails.
class FullSolver {
 public:
  /// Fills the matrix. The strategy must outlive this. See BlockStore for `known`.
  explicit FullSolver(Strategy& strategy, const BlockStore* known = nullptr)
      : strategy_(strategy), full_(strategy, known) {}

  /// It may be released only while there are no factors.
  [[nodiscard]] FullSystem& full() { return full_; }
  [[nodiscard]] System& system() { return full_.get(); }

  /// Takes a reduced system's factors in place of its own, until they fail.
  void precondition_by(std::unique_ptr<ReducedSystem> coarse) {
    preconditioner_.reset();
    coarse_ = std::move(coarse);
  }

  /// Factorises until a trial with a few ports converges, and returns their rough currents.
  Matrix factorise() {
    const Structure& structure = strategy_.structure;
    const Matrix voltages = port_voltages(
        structure,
        trial_ports(structure, coarse_ ? 0 : std::min<Index>(strategy_.plan.batch + 1, 7)));
    if (strategy_.plan.full_method() == Method::gmres)
      return factorise_for_gmres(voltages, {tuning::trial_accuracy, tuning::random_accuracy},
                                 strategy_.observer)
          .currents;
    for (;;) {
      make_preconditioner();
      contraction_ = measure_contraction(problem(), voltages, system().rounding());
      if ((!contraction_.is_usable() || is_slow()) && strategy_.tighten_factors()) continue;
      if (!contraction_.is_usable()) strategy_.give_up_iterating(contraction_.ratio);
      return std::move(contraction_.currents);
    }
  }

  /// The same with voltages whose currents, to this accuracy, a basis is to be fitted to.
  [[nodiscard]] Matrix factorise_and_sample(ConstMatrixView voltages, double accuracy) {
    const Error wanted{Bounds::infinity, accuracy};
    for (;;) {
      make_preconditioner();
      Solution samples = gmres(problem(), voltages, wanted, strategy_.observer);
      if (samples.error.over(wanted) <= 1) return std::move(samples.currents);
      if (!strategy_.tighten_factors()) strategy_.give_up_iterating(samples.error.currents);
    }
  }

  /// The currents by the factors alone.
  [[nodiscard]] Matrix rough_currents(ConstMatrixView voltages) const {
    return (*preconditioner_)(voltages);
  }

  void free_factors() {
    preconditioner_.reset();
    return_free_memory();
  }

  /// In batches. Factorises if that has not been done.
  [[nodiscard]] Solution solve(ConstMatrixView voltages, const Error& allowed) {
    const Index batch = strategy_.plan.full_batch();
    if (voltages.rows <= batch) return solve_batch(voltages, allowed);
    Solution all{{}, Matrix(voltages.rows, voltages.cols)};
    for_batches(voltages.rows, batch, [&](Index first, Index rows) {
      const Solution some = solve_batch(voltages.rows_from(first, rows), allowed);
      copy(some.currents.view(), all.currents.view().rows_from(first, rows));
      all.add(some);
    });
    return all;
  }

 private:
  [[nodiscard]] Preconditioned problem() { return {system(), *preconditioner_, system().norm()}; }

  /// Until a random current converges, beside these voltages.
  [[nodiscard]] Solution factorise_for_gmres(ConstMatrixView voltages, const Error& wanted,
                                             Observer& observer) {
    for (;;) {
      make_preconditioner();
      GmresTrial trial =
          try_gmres(problem(), voltages, wanted, strategy_.options.tolerance, observer);
      understatement_ = trial.understatement;
      if (trial.error <= std::max(wanted.currents, tuning::random_accuracy))
        return std::move(trial.solution);
      if (!try_closer_factors()) strategy_.give_up_iterating(trial.error);
    }
  }

  [[nodiscard]] bool try_closer_factors() {
    if (!coarse_) return strategy_.tighten_factors();
    preconditioner_.reset();
    coarse_.reset();
    if (strategy_.plan.route == Route::excerpt_basis) strategy_.abandon_route();
    return true;
  }

  void make_preconditioner() {
    Observer& observer = strategy_.observer;
    preconditioner_.reset();
    if (coarse_) {
      preconditioner_ = coarse_->two_level(system(), strategy_);
    } else if (strategy_.plan.method == Method::dense) {
      observer.progress("Factorising", 0);
      preconditioner_ = std::make_unique<DenseInverse>(system());
      observer.progress("Factorising", 1);
    } else if (strategy_.plan.method == Method::rybicki) {
      preconditioner_ = std::make_unique<RybickiInverse>(system(), observer);
    } else {
      system().reset_products(strategy_.settings.products);
      SkeletonOptions options = strategy_.settings.skeleton;
      options.shared_folder = strategy_.options.shared_folder;
      preconditioner_ = skeletonise(system(), options, observer);
    }
  }

  /// True if the corrections that these factors need cost more than better factors would.
  [[nodiscard]] bool is_slow() const {
    const int steps = contraction_.steps(strategy_.allowed_for_ports());
    if (steps <= 3 || strategy_.plan.method != Method::direct) return false;
    const Cost cost = strategy_.cost_of(strategy_.settings);
    return (steps - 3) * cost.step * strategy_.excitations > 4 * cost.factorisation;
  }

  [[nodiscard]] Solution solve_batch(ConstMatrixView voltages, const Error& allowed) {
    Observer silent;  // the caller shows the progress of its batches
    if (coarse_ && !preconditioner_ && voltages.rows < strategy_.plan.full_batch()) {
      // A product reads all blocks for a few rows, so the first batch takes the trial along.
      Solution first = factorise_for_gmres(voltages, allowed, silent);
      first.error = first.error.times(understatement_);
      if (first.error.over(allowed) <= 1) return first;
    }
    for (;; preconditioner_.reset()) {
      if (!preconditioner_) factorise();
      Solution solution =
          strategy_.plan.full_method() == Method::gmres
              ? gmres(problem(), voltages, allowed.times(1 / understatement_), silent)
              : refine(problem(), contraction_, voltages, allowed);
      if (strategy_.plan.full_method() == Method::gmres)
        solution.error = solution.error.times(understatement_);
      const double overshoot = solution.error.over(allowed);
      if (overshoot <= 1) return solution;
      if (!try_closer_factors())
        strategy_.give_up_iterating(strategy_.matrix_error() + overshoot * strategy_.allowed());
    }
  }

  Strategy& strategy_;
  FullSystem full_;
  std::unique_ptr<ReducedSystem> coarse_;
  std::unique_ptr<LinearOperator> preconditioner_;
  Contraction contraction_;
  double understatement_ = 1;  ///< GMRES's true error over its estimate, for a random current
};

}  // namespace ninefold
