#include "solvers/reduction.hpp"

#include <gtest/gtest.h>

#include "core/linalg.hpp"
#include "efie/radiation.hpp"
#include "solvers/dense.hpp"
#include "solvers/frequency_solver.hpp"
#include "solvers/reduced_solver.hpp"
#include "support/matrices.hpp"
#include "support/messages.hpp"
#include "support/models.hpp"

namespace ninefold::test {
namespace {

Matrix solve_densely(const System& system, Matrix voltages) {
  DenseInverse(system).apply(voltages.view());
  return voltages;
}

TEST(Reduction, KeepsTheSolutionThatItWasFittedToOnRandomArrays) {
  const double frequency_hz = 0.35 * speed_of_light;
  Index all = 0, kept = 0;
  for (unsigned seed = 1; seed <= 16; ++seed) {
    const Structure structure = structure_of(random_model(seed));
    Observer silent;
    const System full(structure, frequency_hz, {.quadrature = 1e-3}, {}, silent);
    const Direction from{0.6, 1.0};
    const Matrix voltages(
        plane_wave_voltages(structure, frequency_hz, {&from, 1}).view().rows_from(0, 1));
    const Matrix exact = solve_densely(full, voltages);

    const Reduction reduction(full, product(random_matrix(12, 1, seed), Op::none, exact, Op::none),
                              1e-6, 1);
    const System reduced({reduction.structure(), full.store(), reduction.bases()}, frequency_hz,
                         {});
    const Matrix found =
        reduction.expand(solve_densely(reduced, reduction.reduce_voltages(voltages)));
    EXPECT_LT(largest_difference(found, exact), 1e-4 * largest_entry(exact)) << "seed " << seed;
    EXPECT_LT(largest_difference(reduction.expand(reduction.reduce_currents(exact)), exact),
              1e-5 * largest_entry(exact))
        << "seed " << seed;
    all += structure.unknowns();
    kept += reduction.structure().unknowns();
  }
  EXPECT_LT(kept, all);
}

struct Answer {
  Matrix scattering, patterns, scattered;
  double estimate;
};

/// All ports, and then a plane wave.
Answer solve(const Structure& structure, double frequency_hz, const SolverOptions& options,
             Observer& observer) {
  const std::vector<Direction> directions{{0, 0}, {0.7, 0.4}, {1.5, 0}, {1.5, 1.6}, {2.5, 3}};
  const Index ports = std::ssize(structure.ports);
  FrequencySolver solver(structure, frequency_hz, options, ports + 2, observer);
  Answer answer{.patterns = Matrix(ports, std::ssize(directions))};
  answer.scattering = solver.solve_ports(0, ports, [&](Index first, ConstMatrixView currents) {
    copy(far_fields(structure, frequency_hz, currents, directions).theta.view(),
         answer.patterns.view().rows_from(first, currents.rows));
  });
  answer.scattered =
      solver.solve(plane_wave_voltages(structure, frequency_hz, std::span(directions).first(1)));
  answer.estimate = solver.statistics().error_estimate;
  return answer;
}

TEST(ReducedSolver, KeepsTheToleranceAndOwnsUpToItsError) {
  Model model = connected_array({6, 5}, 5);
  model.arrays[0].cell_kinds.assign(30, 0);
  model.arrays[0].cell_kinds[8] = ArraySpec::no_cell;
  const Structure structure = structure_of(model);
  for (const double pitch : {0.2, 0.7}) {
    Listener fallbacks;
    const Answer exact = solve(structure, pitch * speed_of_light, {Method::dense, 1e-7}, fallbacks);
    for (const double tolerance : {1e-2, 1e-4, 1e-6}) {
      SCOPED_TRACE(testing::Message() << "pitch " << pitch << ", tolerance " << tolerance);
      const Answer found =
          solve(structure, pitch * speed_of_light, {Method::direct, tolerance, 0, true}, fallbacks);
      EXPECT_LE(largest_difference(found.scattering, exact.scattering), found.estimate);
      EXPECT_LE(found.estimate, tolerance);
      EXPECT_LE(largest_difference(found.patterns, exact.patterns),
                10 * tolerance * largest_entry(exact.patterns));
      EXPECT_LE(largest_difference(found.scattered, exact.scattered),
                10 * tolerance * largest_entry(exact.scattered));
    }
    EXPECT_TRUE(fallbacks.notes.empty());
  }
}

TEST(ReducedSolver, RejectsABasisThatWasFittedToOtherCurrents) {
  const double frequency_hz = 0.5 * speed_of_light;
  const Structure structure = structure_of(connected_array({5, 4}, 4));
  const Probes probes(structure);
  const Settings settings = first_settings(structure, frequency_hz, Method::gmres, 1e-4, 1);
  Observer silent;
  System full(structure, frequency_hz, settings.fill, settings.products, silent);
  Matrix currents = solve_densely(full, probes.voltages(structure));
  const auto holds = [&] {
    return ReducedSolver::make(full, frequency_hz, settings, currents, {1e-4, 1e-3}, silent) !=
           nullptr;
  };
  EXPECT_TRUE(holds());

  Matrix uniform(probes.fitting, structure.coefficients);
  std::fill_n(uniform.data(), uniform.size(), 1);
  close_joints(structure, uniform.view());
  copy(uniform.view(), currents.view().rows_from(0, probes.fitting));
  EXPECT_FALSE(holds());
}

}  // namespace
}  // namespace ninefold::test
