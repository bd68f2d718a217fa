#include "solvers/reduced/characteristic_basis.hpp"

#include <gtest/gtest.h>

#include "core/linalg.hpp"
#include "physics/radiation.hpp"
#include "solvers/exact/welded_inverse.hpp"
#include "solvers/reduced/two_level.hpp"
#include "strategy/basis_check.hpp"
#include "strategy/forecast.hpp"
#include "strategy/frequency_solver.hpp"
#include "support/matrices.hpp"
#include "support/messages.hpp"
#include "support/models.hpp"
#include "support/systems.hpp"

namespace ninefold::test {
namespace {

Matrix solve_densely(const System& system, Matrix voltages) {
  return DenseInverse(system)(folded(system.structure(), std::move(voltages)));
}

TEST(CharacteristicBasis, KeepsTheSolutionThatItWasFittedToOnRandomArrays) {
  const double frequency_hz = 0.35 * speed_of_light;
  Index all = 0, kept = 0;
  for (unsigned seed = 1; seed <= 16; ++seed) {
    const Structure structure = structure_of(random_model(seed));
    const System full = system_of(structure, frequency_hz);
    const Direction from{0.6, 1.0};
    const Matrix voltages(
        plane_wave_voltages(structure, frequency_hz, {&from, 1}).view().rows_from(0, 1));
    const Matrix exact = solve_densely(full, voltages);

    const Matrix samples = product(random_matrix(12, 1, seed), Op::none, exact, Op::none);
    const CharacteristicBasis reduction(full, {samples}, 1e-6, 1);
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

TEST(MixedProduct, IsTheFullProductWithTheBasisOnOneSide) {
  const double frequency_hz = 0.4 * speed_of_light;
  const Structure structure = structure_of(connected_array({7, 4}, 3));
  Settings settings;
  settings.fill.compression = 1e-5;
  Observer silent;
  const System full = fill_system(structure, frequency_hz, settings, silent);
  ASSERT_FALSE(full.store().stored_blocks(far_tier).empty());
  Matrix samples = product(random_matrix(12, 2, 1), Op::none,
                           random_matrix(2, structure.coefficients(), 2), Op::none);
  structure.dofs.close(samples.view());
  const CharacteristicBasis basis(full, {samples}, 0.3, 1);

  for (const Index rows : {1, 9}) {
    const Matrix x(samples.view().rows_from(0, rows)), y = basis.reduce_currents(x);
    const Matrix field = full(basis.expand(y)), tested = basis.reduce_voltages(full(x));
    for (const bool is_exact_nearby : {false, true}) {
      const MixedProduct mixed(full, basis, is_exact_nearby);
      EXPECT_LT(largest_difference(mixed.of_reduced(y), field), 1e-11 * largest_entry(field));
      EXPECT_LT(largest_difference(mixed.of_full(x), tested), 1e-11 * largest_entry(tested));
    }
  }
}

TEST(MixedProduct, KeepsDoublePrecisionNearbyWhereTheSystemHasSingle) {
  const Structure structure = structure_of(connected_array({3, 2}, 3));
  System full = system_of(structure, 0.4 * speed_of_light);
  Matrix samples = random_matrix(2, structure.coefficients(), 1);
  structure.dofs.close(samples.view());
  const CharacteristicBasis basis(full, {samples}, 0.3, 1);
  const Matrix y = basis.reduce_currents(samples), field = full(basis.expand(y));
  full.reset_products({.single_precision = true});
  EXPECT_GT(largest_difference(full(basis.expand(y)), field), 1e-9 * largest_entry(field));
  EXPECT_LT(largest_difference(MixedProduct(full, basis, true).of_reduced(y), field),
            1e-12 * largest_entry(field));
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

void expect_reduction_within_tolerance(const Structure& structure, Method plain) {
  for (const double pitch : {0.2, 0.7}) {
    Listener fallbacks;
    const Answer exact =
        solve(structure, pitch * speed_of_light, {plain, 1e-7, 0, false}, fallbacks);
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
    std::erase(fallbacks.notes, "The reduced basis lacks too much; making it larger.");
    EXPECT_EQ(fallbacks.notes, std::vector<std::string>());
  }
}

TEST(ReducedSystem, KeepsTheToleranceAndOwnsUpToItsError) {
  Model model = connected_array({6, 5}, 5);
  model.arrays[0].cell_kinds.assign(30, 0);
  model.arrays[0].cell_kinds[8] = ArraySpec::no_cell;
  expect_reduction_within_tolerance(structure_of(model), Method::dense);
}

TEST(ReducedSystem, KeepsTheToleranceWithABasisFromAnExcerpt) {
  const Structure structure = structure_of(connected_array({2, 28}, 5));
  ASSERT_EQ(forecast(structure, speed_of_light / 2, {Method::direct, 1e-4, 0, true}, 56).route,
            Route::excerpt_basis);
  expect_reduction_within_tolerance(structure, Method::rybicki);
}

TEST(ReducedSystem, KeepsTheToleranceForTwoArraysFromTheirExcerpt) {
  Model model = connected_array({1, 24}, 4);
  model.arrays.push_back(model.arrays[0]);
  model.arrays[1].position = {2.6, 0, 0.1};
  const Structure structure = structure_of(model);
  const SolverOptions options{Method::direct, 1e-3, 0, true};
  ASSERT_EQ(forecast(structure, speed_of_light / 2, options, 48).route, Route::excerpt_basis);
  Listener fallbacks;
  const Answer exact = solve(structure, speed_of_light / 2, {Method::dense, 1e-6}, fallbacks),
               found = solve(structure, speed_of_light / 2, options, fallbacks);
  EXPECT_LE(largest_difference(found.scattering, exact.scattering), found.estimate);
  EXPECT_LE(largest_difference(found.scattered, exact.scattered),
            1e-2 * largest_entry(exact.scattered));
  EXPECT_EQ(fallbacks.notes, std::vector<std::string>());
}

TEST(ReducedSystem, PreconditionsPlaneWavesWithOrWithoutPorts) {
  constexpr double frequency_hz = 0.45 * speed_of_light, tolerance = 1e-4;
  Model model = connected_array({2, 22}, 4);
  for (const bool has_ports : {true, false}) {
    SCOPED_TRACE(has_ports);
    if (!has_ports) model.arrays[0].kinds[0].ports.clear();
    const Structure structure = structure_of(model);
    const SolverOptions options{Method::direct, tolerance, 0, true, 0};
    ASSERT_EQ(forecast(structure, frequency_hz, options, 4).route, Route::excerpt_basis);
    const Matrix voltages = plane_wave_voltages(structure, frequency_hz,
                                                std::array<Direction, 2>{{{0.3, 0.2}, {1.5, 1.6}}});
    Listener fallbacks;
    const Matrix exact =
        FrequencySolver(structure, frequency_hz, {Method::dense, 1e-6}, 4, fallbacks)
            .solve(voltages);
    FrequencySolver solver(structure, frequency_hz, options, 4, fallbacks);
    EXPECT_LE(largest_difference(solver.solve(voltages), exact),
              10 * tolerance * largest_entry(exact));
    EXPECT_LE(solver.statistics().error_estimate, tolerance);
    EXPECT_EQ(fallbacks.notes, std::vector<std::string>());
  }
}

TEST(TwoLevelPreconditioner, FindsWhatABasisLacks) {
  const Structure structure = structure_of(connected_array({6, 5}, 5));
  const SampleDrives probes(structure);
  const Matrix voltages = probes.voltages(structure);
  Observer silent;
  for (const double pitch : {0.05, 0.15, 0.2, 0.7}) {
    const double frequency_hz = pitch * speed_of_light;
    const Settings settings = first_settings(structure, frequency_hz, Method::gmres, 1e-4, 1);
    const System full = system_of(structure, frequency_hz);
    const Matrix exact = solve_densely(full, voltages);
    const CharacteristicBasis reduction(full, {exact.view().rows_from(0, probes.fitting)}, 1e-2,
                                        settings.loop_strength);
    const System reduced({reduction.structure(), full.store(), reduction.bases()}, frequency_hz,
                         {});
    Matrix lacking = exact;
    add_to(lacking.view(), -1,
           reduction.expand(solve_densely(reduced, reduction.reduce_voltages(voltages))));

    const DenseInverse coarse(reduced);
    const TwoLevelPreconditioner two_level(
        {full, reduction}, skeletonise(full, settings.local_skeleton(), silent), coarse, reduction);
    Solution found =
        gmres({full, two_level, full.norm()}, full(lacking), {Bounds::infinity, 0.1}, silent);
    EXPECT_LE(found.error.currents, 0.1) << "pitch " << pitch;
    add_to(found.currents.view(), -1, lacking);
    const std::vector<double> errors = full.norm()(found.currents), norms = full.norm()(lacking);
    for (std::size_t row = 0; row < norms.size(); ++row)
      EXPECT_LT(errors[row], 0.1 * norms[row]) << "pitch " << pitch;
  }
}

TEST(ReducedSystem, RejectsABasisThatWasFittedToOtherCurrents) {
  const double frequency_hz = 0.5 * speed_of_light;
  const Structure structure = structure_of(connected_array({5, 4}, 4));
  const SampleDrives probes(structure);
  Observer silent;
  const Strategy strategy{structure, frequency_hz, {Method::gmres, 1e-4}, 1, silent};
  FullSystem full(strategy);
  const Matrix currents = solve_densely(full.get(), probes.voltages(structure));
  Matrix uniform(probes.fitting, structure.coefficients());
  std::fill_n(uniform.data(), uniform.size(), 1);
  structure.dofs.close(uniform.view());

  // With the checking probes' currents, and left to work them out.
  for (const ConstMatrixView checks : {probes.checks_in(currents), ConstMatrixView()}) {
    const auto holds = [&](ConstMatrixView samples) {
      return find_checked_basis(full, strategy, {samples}, checks, Growth::once).reduced != nullptr;
    };
    EXPECT_TRUE(holds(currents.view().rows_from(0, probes.fitting)));
    EXPECT_FALSE(holds(uniform));
  }
}

}  // namespace
}  // namespace ninefold::test
