#include "strategy/full_solver.hpp"

#include "core/machine.hpp"
#include "solvers/exact/dense.hpp"
#include "solvers/exact/rybicki.hpp"

namespace ninefold {

void FullSolver::free_factors() {
  preconditioner_.reset();
  return_free_memory();
}

void FullSolver::make_preconditioner() {
  Observer& observer = strategy_.observer;
  preconditioner_.reset();
  if (strategy_.plan.method == Method::dense) {
    observer.progress("Factorising", 0);
    preconditioner_ = std::make_unique<DenseInverse>(system_);
    observer.progress("Factorising", 1);
  } else if (strategy_.plan.method == Method::rybicki) {
    preconditioner_ = std::make_unique<RybickiInverse>(system_, observer);
  } else {
    system_.reset_products(strategy_.settings.products);
    preconditioner_ = skeletonise(system_, strategy_.settings.skeleton, observer);
  }
}

/// True if the corrections that these factors need cost more than better factors would.
bool FullSolver::is_slow() const {
  const int steps = contraction_.steps(strategy_.allowed_for_ports());
  if (steps <= 3 || strategy_.plan.method != Method::direct) return false;
  const Cost cost = strategy_.cost_of(strategy_.settings);
  return (steps - 3) * cost.step * strategy_.excitations > 4 * cost.factorisation;
}

Matrix FullSolver::factorise_for(ConstMatrixView voltages, const Error& wanted) {
  for (;;) {
    make_preconditioner();
    if (strategy_.plan.full_method() == Method::gmres) {
      Solution trial = gmres(problem(), voltages, wanted, strategy_.observer);
      if (trial.error.currents <= wanted.currents) return std::move(trial.currents);
      if (!strategy_.tighten_factors()) strategy_.give_up_iterating(trial.error.scattering);
      continue;
    }
    contraction_ = measure_contraction(problem(), voltages, system_.rounding());
    if ((!contraction_.is_usable() || is_slow()) && strategy_.tighten_factors()) continue;
    if (!contraction_.is_usable()) strategy_.give_up_iterating(contraction_.ratio);
    return std::move(contraction_.currents);
  }
}

Matrix FullSolver::factorise() {
  const auto ports = trial_ports(strategy_.structure, std::min<Index>(strategy_.plan.batch + 1, 7));
  return factorise_for(port_voltages(strategy_.structure, ports),
                       Error{1, 1}.times(tuning::trial_accuracy));
}

Matrix FullSolver::factorise_and_sample() {
  return factorise_for(
      SampleDrives(strategy_.structure).voltages(strategy_.structure),
      {Bounds::infinity, tuning::sample_accuracy * strategy_.settings.reduced.accuracy});
}

Solution FullSolver::solve_batch(ConstMatrixView voltages, const Error& allowed) {
  Observer silent;  // the caller shows the progress of its batches
  for (;; preconditioner_.reset()) {
    if (!preconditioner_) factorise();
    Solution solution = strategy_.plan.full_method() == Method::gmres
                            ? gmres(problem(), voltages, allowed, silent)
                            : refine(problem(), contraction_, voltages, allowed);
    const double overshoot = solution.error.over(allowed);
    if (overshoot <= 1) return solution;
    if (!strategy_.tighten_factors())
      strategy_.give_up_iterating(overshoot * strategy_.options.tolerance);
  }
}

Solution FullSolver::solve(ConstMatrixView voltages, const Error& allowed) {
  // The plan's batch is that of the reduced system, if there is one.
  const Index batch = strategy_.plan.route == Route::every_unknown
                          ? strategy_.plan.batch
                          : SampleDrives(strategy_.structure).rows();
  if (voltages.rows <= batch) return solve_batch(voltages, allowed);
  Solution all{{}, Matrix(voltages.rows, voltages.cols)};
  for (Index first = 0; first < voltages.rows; first += batch) {
    const Index rows = std::min(batch, voltages.rows - first);
    const Solution some = solve_batch(voltages.rows_from(first, rows), allowed);
    copy(some.currents.view(), all.currents.view().rows_from(first, rows));
    all.add(some);
  }
  return all;
}

}  // namespace ninefold
