// The estimate covers whatever is asked for, and a failure states an error that misses.
#include <gtest/gtest.h>

#include <regex>

#include "physics/radiation.hpp"
#include "solvers/exact/welded_inverse.hpp"
#include "support/matrices.hpp"
#include "support/messages.hpp"
#include "support/models.hpp"
#include "support/systems.hpp"

namespace ninefold::test {
namespace {

constexpr double frequency_hz = 0.016 * speed_of_light;

/// A square loop of 1 m with one gap, in the plane z = 0.
Model loop() {
  Mesh mesh;
  for (int i = 0; i < 25; ++i) {
    const int x = i % 5, y = i / 5;
    if (x % 4 == 0 || y % 4 == 0)
      add_sheet(mesh, {0.2 * x, 0.2 * y, 0}, {0.2, 0, 0}, {0, 0.2, 0}, 1, 1);
  }
  return {.arrays = {array_of(mesh, {port_between({0.4, 0, 0}, {0.4, 0.2, 0}, {1, 0, 0}, 100)})}};
}

/// The loop with a capacitor that tunes it to the frequency, and no port.
Model tuned_loop() {
  Model model = loop();
  const Complex s = exact_scattering(structure_of(model), frequency_hz)(0, 0);
  PortSpec& gap = model.arrays[0].kinds[0].ports[0];
  gap.load = {.capacitance_f =
                  1 / (2 * pi * frequency_hz * (100.0 * (1.0 + s) / (1.0 - s)).imag())};
  gap.numbered = false;
  return model;
}

/// Holds the pattern of the first port, or of a plane wave if there is none, for every method.
void expect_pattern_within_estimate(const Structure& structure) {
  const std::vector<Direction> directions{{1.5, 0.7}, {0.5, 2}, {1.5, 3}, {2.5, 4}};
  Observer silent;
  const auto pattern = [&](const SolverOptions& options) {
    FrequencySolver solver(structure, frequency_hz, options, 2, silent);
    Matrix currents;
    if (structure.ports.empty()) {
      currents =
          solver.solve(plane_wave_voltages(structure, frequency_hz, std::span(directions).first(1))
                           .view()
                           .rows_from(1, 1));
    } else {
      (void)solver.solve_ports(
          0, 1, [&](Index /*first*/, ConstMatrixView found) { currents = Matrix(found); });
    }
    return std::pair(far_fields(structure, frequency_hz, currents, directions).phi,
                     solver.statistics().error_estimate);
  };
  const Matrix exact = pattern({Method::dense, 2e-6}).first;
  for (const Method method : {Method::dense, Method::rybicki, Method::direct, Method::gmres}) {
    const auto [found, estimate] = pattern({method, 1e-4});
    EXPECT_LE(largest_difference(found, exact), 10 * estimate * largest_entry(exact))
        << name_of(method);
    EXPECT_LE(estimate, 1e-4) << name_of(method);
  }
}

TEST(Estimate, CoversAPlaneWaveOnASharpResonance) {
  expect_pattern_within_estimate(structure_of(tuned_loop()));
}

TEST(Estimate, CoversThePatternOfAPortThatBarelyDrivesAResonance) {
  Model model = tuned_loop();
  Mesh strip;
  add_sheet(strip, {0.2, -1.2, 0}, {0.6, 0, 0}, {0, 0.2, 0}, 4, 1);
  model.arrays.push_back(array_of(strip, {port_between({0.5, -1.2, 0}, {0.5, -1, 0}, {1, 0, 0})}));
  expect_pattern_within_estimate(structure_of(model));
}

TEST(Estimate, AfterOneCorrectionCoversPortsOfOtherBatches) {
  // The preconditioner has the first port's load wrong. The last port then errs most in its
  // coupling
  // to that one, which no pair within its own batch shows.
  const Structure structure = structure_of(connected_array({1, 6}));
  Structure mistuned = structure;
  mistuned.ports[0].load.resistance_ohm = 210;
  const System system = system_of(structure, 0.5 * speed_of_light);
  const DenseInverse inverse(system_of(mistuned, 0.5 * speed_of_light)), exact(system);
  const Preconditioned problem{system, inverse, system.norm()};
  const std::array<Index, 1> far{5};
  const Matrix voltages = port_voltages(structure, far);
  Contraction contraction = measure_contraction(problem, voltages, system.rounding());
  contraction.left_share.scattering = 0;  // leaves the pairs alone to tell
  contraction.first.scattering = 1;

  Solution solution = refine(problem, contraction, voltages, {1, 1});
  ASSERT_EQ(solution.iterations, 1);
  add_to(solution.currents.view(), -1, exact(voltages));
  const Gap& other = structure.ports[0];
  const double error = wave_factor(other) * std::abs(gap_current(other, solution.currents, 0));
  EXPECT_GE(solution.error.scattering, error);
  EXPECT_LT(solution.error.scattering, 3 * error);
  contraction.concentration = 0;
  EXPECT_LT(refine(problem, contraction, voltages, {1, 1}).error.scattering, error / 2);
}

/// An exact inverse, but blind to one half of the coefficients, of which no residual then tells.
struct Blind final : LinearOperator {
  explicit Blind(const System& system) : inverse(system) {}
  void apply(ConstMatrixView x, MatrixView y) const override {
    inverse.apply(x, y);
    for (Index col = 0; col < y.cols / 2; ++col) std::fill_n(y.column(col), y.rows, 0);
  }
  DenseInverse inverse;
};

TEST(Estimate, OfGmresIsCheckedOnARandomCurrent) {
  const Structure structure = structure_of(strip_dipole(0.5, 0.02, 20));
  const System system = system_of(structure, speed_of_light);
  const Matrix voltages = port_voltages(structure, std::array<Index, 1>{0});
  const Blind blind(system);
  const Error wanted{0.01, 0.01};
  Observer silent;
  EXPECT_LE(gmres({system, blind, system.norm()}, voltages, wanted, silent).error.over(wanted), 1);
  EXPECT_GT(try_gmres({system, blind, system.norm()}, voltages, wanted, 1e-4, silent).error, 0.3);
  EXPECT_LT(try_gmres({system, blind.inverse, system.norm()}, voltages, wanted, 1e-4, silent).error,
            1e-9);
}

TEST(Estimate, OfGmresHoldsForVoltagesThatAreSolvedCloserThanTheirTrial) {
  const Structure structure = structure_of(connected_array({4, 3}, 3));
  const System system = system_of(structure, 0.4 * speed_of_light);
  const Matrix voltages = port_voltages(structure, std::array<Index, 2>{0, 5});
  Observer silent;
  const auto loose = skeletonise(system, {.cutoff = 0.1}, silent);
  const Error wanted{Bounds::infinity, 1e-6};
  GmresTrial trial = try_gmres({system, *loose, system.norm()}, voltages, wanted, 1e-6, silent);
  EXPECT_GT(trial.solution.iterations, 2);
  EXPECT_LE(trial.error, tuning::random_accuracy);
  EXPECT_LE(trial.solution.error.currents, wanted.currents);

  const Matrix exact = DenseInverse(system)(voltages);
  add_to(trial.solution.currents.view(), -1, exact);
  const std::vector<double> errors = system.norm()(trial.solution.currents),
                            norms = system.norm()(exact);
  for (const int row : {0, 1})
    EXPECT_LE(errors[row], trial.understatement * trial.solution.error.currents * norms[row]);
}

TEST(Estimate, ThatFailsStatesAnErrorAboveTheTolerance) {
  const Structure structure = structure_of(strip_dipole(1, 0.03, 12));
  int held = 0, stated = 0;
  for (int step = 0; step < 40; ++step) {
    Observer silent;
    try {
      FrequencySolver solver(structure, 2e5 * std::pow(0.85, step), {Method::dense, 1e-4}, 1,
                             silent);
      (void)solver.solve_ports(0, 1);
      EXPECT_LE(solver.statistics().error_estimate, 1e-4);
      ++held;
    } catch (const AccuracyError& error) {
      std::cmatch number;
      if (!std::regex_search(error.what(), number, std::regex("an error of ([^,]+),"))) continue;
      EXPECT_GT(std::stod(number[1]), 1e-4) << error.what();
      ++stated;
    }
  }
  EXPECT_GT(held, 0);
  EXPECT_GT(stated, 0);
}

}  // namespace
}  // namespace ninefold::test
