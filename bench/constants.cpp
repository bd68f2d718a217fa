// Measures again the leading constant of each model in src/tuning, on the case that is given. Each
// "measured" is the value that would make its model exact here, the others being as they are.
#include <fmt/format.h>

#include <cstdio>

#include "case/case.hpp"
#include "core/machine.hpp"
#include "solvers/reduced/characteristic_basis.hpp"
#include "strategy/frequency_solver.hpp"
#include "strategy/full_solver.hpp"
#include "strategy/sensitivity.hpp"
#include "tuning/cost_model.hpp"

#define SHOW(constant, ratio)                                                 \
  fmt::print("{:<26}{:>10.3g}{:>10.3g}\n", #constant, 1.0 * tuning::constant, \
             tuning::constant * (ratio))

namespace ninefold {
namespace {

/// The largest difference in S.
double difference(const Structure& structure, const Matrix& a, const Matrix& b) {
  double largest = 0;
  for (const Gap& port : structure.ports) {
    for (Index row = 0; row < a.rows(); ++row)
      largest = std::max(largest, wave_factor(port) * std::abs(gap_current(port, a, row) -
                                                               gap_current(port, b, row)));
  }
  return largest;
}

/// Each approximation alone, against none. `first` has the settings of `direct`.
void measure_errors(const Strategy& first) {
  const Structure& structure = first.structure;
  const Matrix voltages = port_voltages(structure, trial_ports(structure, 4));
  Strategy closest = first;
  closest.settings.fill = {1e-7, 0};
  closest.settings.multiply_in_double();
  FullSolver reference(closest);
  const Matrix exact = reference.solve(voltages, {1e-9, 1e-8}).currents;
  const Matrix waves =
      reference.rough_currents(Sensitivity::trial_waves(structure, first.frequency_hz));
  const double sensitivity = Sensitivity(structure, first.frequency_hz, waves).of_ports(exact);
  const auto ratio = [&](const std::function<void(Settings&)>& loosen) {
    Strategy loose = closest;
    loosen(loose.settings);
    const Matrix currents = FullSolver(loose).solve(voltages, {5e-7, 1e-4}).currents;
    return difference(structure, currents, exact) / fill_error(loose.settings, sensitivity);
  };
  SHOW(error_per_quadrature, ratio([](Settings& s) { s.fill.quadrature = 1e-3; }));
  SHOW(error_per_compression,
       ratio([](Settings& s) { s.fill.compression = 1e-3 * s.loop_strength; }));

  // What single precision leaves in the currents, and in S.
  reference.system().reset_products({20, true});
  Matrix lost = reference.system()(exact);
  reference.system().reset_products({20, false});
  add_to(lost.view(), -1, reference.system()(exact));
  const Matrix change = reference.rough_currents(lost);
  const double in_s = difference(structure, change, Matrix(change.rows(), change.cols())),
               rounding = tuning::single_rounding / first.settings.loop_strength;
  const CurrentNorm& norm = reference.system().norm();
  SHOW(single_rounding, norm(change)[0] / norm(exact)[0] / rounding);
  SHOW(error_per_rounding, in_s / (tuning::error_per_rounding * rounding * sensitivity));

  // Two corrections leave the cube of the factors' own miss, and S has the basis's error squared.
  const double tolerance = first.options.tolerance;
  SHOW(direct_cutoff,
       std::cbrt(tolerance / 2) / difference(structure, reference.rough_currents(voltages), exact));
  const Matrix samples =
      reference.solve(SampleDrives(structure).voltages(structure), {1, 1e-5}).currents;
  const double accuracy = first.settings.reduced.accuracy;
  const CharacteristicBasis basis(reference.system(),
                                  {samples.view().rows_from(0, SampleDrives(structure).fitting)},
                                  accuracy, first.settings.loop_strength);
  const System reduced({basis.structure(), reference.system().store(), basis.bases()},
                       first.frequency_hz, {});
  const auto factors = skeletonise(reduced, {1e-5 * first.settings.loop_strength}, first.observer);
  const Matrix held = gmres({reduced, *factors, reduced.norm()}, basis.reduce_voltages(voltages),
                            {1e-8, 1}, first.observer)
                          .currents;
  SHOW(basis_accuracy, std::sqrt(tolerance / 4 / difference(structure, basis.expand(held), exact)));
  SHOW(basis_functions,
       basis.bases()[0].cols() / (tuning::basis_functions * -std::log10(accuracy)));
}

/// Times and sizes against the forecast's, for one method.
void measure_costs(Strategy strategy, double flop_rate) {
  const Cost cost = strategy.cost_of(strategy.settings);
  const Structure& structure = strategy.structure;
  const Stopwatch clock;
  double last = 0;
  const auto flops = [&] {
    return flop_rate * (clock.seconds() - std::exchange(last, clock.seconds()));
  };
  FullSolver solver(strategy);
  const double fill = flops() / cost.fill;
  (void)solver.factorise();
  const double factorisation = flops() / (cost.factorisation + 3 * tuning::batch_rows * cost.step);
  if (strategy.plan.method == Method::dense) {
    SHOW(pair_flops, fill);
    SHOW(lu_flops, factorisation);
    return;
  }
  if (strategy.plan.method == Method::rybicki) return SHOW(levinson_overhead, factorisation);
  Matrix voltages(cost.best_batch, structure.coefficients());
  drive_at_random(structure, voltages.view());
  const double steps =
      1.0 + solver.solve(voltages, {Bounds::infinity, 10 * strategy.allowed()}).iterations;
  if (strategy.plan.method == Method::gmres) return SHOW(gmres_steps, steps / cost.steps);
  SHOW(direct_steps, steps / cost.steps);
  SHOW(product_overhead, flops() / (steps * cost.step * (cost.best_batch + tuning::batch_rows)));
  SHOW(triangle_flops, fill);
  SHOW(box_entry_flops, factorisation);
  const Component& cell = structure.components[0];
  const double k = wavenumber(strategy.frequency_hz);
  SHOW(near_rank,
       solver.system().store().basis(1, 0).cols() / tier_rank(cell, 1, k, strategy.settings));
  SHOW(far_rank,
       solver.system().store().basis(2, 0).cols() / tier_rank(cell, 2, k, strategy.settings));
}

}  // namespace
}  // namespace ninefold

/// bench_constants SMALL.toml LARGE.toml: the exact solvers take the first, and all else the
/// second.
int main(int /*argc*/, char** argv) try {
  using namespace ninefold;
  Observer silent;
  const double flop_rate = measure_flop_rate(2000, 3);
  fmt::print("{:<26}{:>10}{:>10}\n", "constant", "present", "measured");
  for (const Method method : {Method::dense, Method::rybicki, Method::gmres, Method::direct}) {
    const Case input = read_case(argv[method < Method::gmres ? 1 : 2], silent);
    const Structure structure = build_structure(input.model, silent);
    const Strategy strategy{structure,
                            input.request.frequencies.values_hz[0],
                            {method, 1e-4, 0, false},
                            std::ssize(structure.ports),
                            silent};
    measure_costs(strategy, flop_rate);
    if (method == Method::direct) measure_errors(strategy);
  }
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
