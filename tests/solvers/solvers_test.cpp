#include <gtest/gtest.h>

#include "lattice/excerpt.hpp"
#include "ninefold/errors.hpp"
#include "solvers/exact/rybicki.hpp"
#include "solvers/iterative/iteration.hpp"
#include "solvers/skeleton/skeleton.hpp"
#include "strategy/forecast.hpp"
#include "strategy/frequency_solver.hpp"
#include "support/matrices.hpp"
#include "support/messages.hpp"
#include "support/models.hpp"
#include "support/systems.hpp"

namespace ninefold::test {
namespace {

constexpr std::array methods{Method::dense, Method::rybicki, Method::direct, Method::gmres};

Matrix random_closed(const Structure& structure) {
  Matrix x = random_matrix(2, structure.coefficients(), 3);
  structure.dofs.close(x.view());
  return x;
}

struct Answer {
  Matrix scattering;
  double estimate;
};

Answer solve(const Structure& structure, double frequency_hz, const SolverOptions& options) {
  Observer silent;
  const Index ports = std::ssize(structure.ports);
  FrequencySolver solver(structure, frequency_hz, options, ports, silent);
  Matrix scattering = solver.solve_ports(0, ports);
  return {std::move(scattering), solver.statistics().error_estimate};
}

void expect_all_solvers_hold(const Structure& structure, double frequency_hz,
                             std::initializer_list<double> tolerances) {
  const Matrix exact = solve(structure, frequency_hz, {Method::dense, 2e-8}).scattering;
  for (const double tolerance : tolerances) {
    for (const Method method : methods) {
      const auto [scattering, estimate] = solve(structure, frequency_hz, {method, tolerance});
      EXPECT_LE(largest_difference(scattering, exact), estimate) << name_of(method) << tolerance;
      EXPECT_LE(estimate, tolerance) << name_of(method);
      EXPECT_LE(largest_difference(scattering, transposed(scattering.view())), tolerance)
          << "reciprocity";
    }
  }
}

class Pitch : public testing::TestWithParam<double> {};

TEST_P(Pitch, AllSolversKeepTheToleranceAndOwnUpToTheirError) {
  expect_all_solvers_hold(structure_of(connected_array({5, 4}, 4)), GetParam() * speed_of_light,
                          {1e-2, 1e-4, 1e-6});
}

INSTANTIATE_TEST_SUITE_P(InWavelengths, Pitch, testing::Values(0.03, 0.1, 0.5, 1.0));

TEST(Solvers, HoldOnAnArrayWithHolesLoadsAndLoss) {
  Model model = connected_array({4, 4}, 3);
  ArraySpec& array = model.arrays[0];
  array.metal.conductivity_s_m = 1e3;
  for (const Load& load : {Load{.open = true}, Load{}, Load{.inductance_h = 1e-7}}) {
    array.kinds.push_back(array.kinds[0]);
    array.kinds.back().ports[0].load = load;
    array.kinds.back().ports[0].numbered = false;
  }
  array.cell_kinds = {-1, 0, 0, 1, 0, 2, 0, 0, 0, 0, -1, 3, 1, 0, 0, 0};
  expect_all_solvers_hold(structure_of(model), 0.4 * speed_of_light, {1e-5});
}

TEST(Solvers, TakeTheWeightsOfAGapAsNumbers) {
  // Cells that differ in nothing but a weight must share no factors, slab or excerpt.
  Structure structure = structure_of(connected_array({3, 8}, 3));
  for (std::size_t port = 0; port < structure.ports.size(); ++port) {
    for (GapTerm& term : structure.ports[port].terms) term.weight *= port / 3 == 4 ? 0.2 : 0.9;
  }
  const System system = system_of(structure, 0.4 * speed_of_light);
  Observer silent;
  EXPECT_LT(largest_difference(RybickiInverse(system, silent)(system(random_closed(structure))),
                               random_closed(structure)),
            1e-9);
  EXPECT_LT(
      largest_difference((*skeletonise(system, {1e-7}, silent))(system(random_closed(structure))),
                         random_closed(structure)),
      3e-5);
  EXPECT_EQ(excerpt_size(structure, 4), std::ssize(structure.parts));
}

/// An inverse alone, with no iteration to cover for it: |x - M Z x| / |x| for a random x.
double inverse_error(const System& system, const LinearOperator& inverse) {
  const Matrix x = random_closed(system.structure());
  return largest_difference(inverse(system(x)), x);
}

TEST(Rybicki, IsExactWithoutRefinementAndNeverHoldsTheWholeMatrix) {
  for (const Site count : {Site{2, 16}, Site{16, 1}}) {
    const Structure structure = structure_of(connected_array(count));
    Observer silent;
    const System system = system_of(structure, 0.4 * speed_of_light, 1e-5);
    EXPECT_LT(inverse_error(system, RybickiInverse(system, silent)), 1e-9);
    const SlabShape shape = find_slabs(structure).shape;
    EXPECT_GE(shape.count, 15);
    EXPECT_LT(shape.bytes(), 0.5 * sizeof(Complex) * square(structure.unknowns()));
  }
}

TEST(Skeleton, ErrorFallsWithTheCutoffWithoutRefinement) {
  for (unsigned seed = 1; seed <= 8; ++seed) {
    Model model = random_model(seed);
    model.arrays[0].count = {5, 4};
    if (model.arrays.size() > 1) model.arrays[1].position.z += 0.8;
    const Structure structure = structure_of(model);
    Observer silent;
    const System system = system_of(structure, 0.35 * speed_of_light);
    for (const double cutoff : {1e-4, 1e-7}) {
      EXPECT_LT(inverse_error(system, *skeletonise(system, {cutoff, cutoff > 1e-5}, silent)),
                300 * cutoff)
          << "seed " << seed;
    }
  }
}

TEST(Skeleton, AFixedCutoffIsCaughtAtLowFrequency) {
  const Structure structure = structure_of(connected_array({5, 4}, 4));
  Observer silent;
  const System system = system_of(structure, 0.003 * speed_of_light, 1e-5);
  const auto inverse = skeletonise(system, {1e-2, false}, silent);
  EXPECT_FALSE(measure_contraction({system, *inverse, system.norm()},
                                   Matrix(0, structure.coefficients()), system.rounding())
                   .is_usable());
}

TEST(Solvers, SayWhatTheyReachedWhenTheToleranceIsOutOfReach) {
  const Structure structure = structure_of(connected_array({2, 2}));
  for (const Method method : methods) {
    SCOPED_TRACE(name_of(method));
    expect_error<AccuracyError>(
        [&] { return solve(structure, 1e-9 * speed_of_light, {method, 1e-6}); }, {"reached"});
  }
}

TEST(Forecast, PicksWhatSuitsTheSizeAndRefusesWhatDoesNotFit) {
  const double frequency_hz = 0.5 * speed_of_light;
  const Structure small = structure_of(strip_dipole(1, 0.05, 10));
  EXPECT_EQ(forecast(small, frequency_hz, {}, 1).method, Method::dense);

  const Structure large = structure_of(connected_array({24, 24}, 6));
  const Forecast many = forecast(large, frequency_hz, {}, 576);
  EXPECT_EQ(many.method, Method::direct);
  // Excitations go in batches, so ten times as many need no more memory.
  EXPECT_LE(forecast(large, frequency_hz, {Method::direct}, 11520).bytes,
            1.01 * forecast(large, frequency_hz, {Method::direct}, 1152).bytes);
  const SolverOptions tight{.memory_bytes = 0.9 * many.bytes};
  EXPECT_LE(forecast(large, frequency_hz, tight, 576).bytes, tight.memory_bytes);

  Observer silent;
  EXPECT_THROW(FrequencySolver(large, frequency_hz, {.memory_bytes = 1e7}, 576, silent),
               InputError);
}

}  // namespace
}  // namespace ninefold::test
