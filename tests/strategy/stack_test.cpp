// The infinite ground and layers, against answers that are exact on the same mesh.
#include <gtest/gtest.h>

#include "analysis/sphere_pattern.hpp"
#include "analysis/surface_wave_power.hpp"
#include "core/linalg.hpp"
#include "lattice/stack_fitting.hpp"
#include "physics/layers/sommerfeld.hpp"
#include "physics/medium.hpp"
#include "support/matrices.hpp"
#include "support/messages.hpp"
#include "support/models.hpp"
#include "support/systems.hpp"

namespace ninefold::test {
namespace {

constexpr double frequency_hz = 0.25 * speed_of_light;

/// Strips that stand on z = 0, are fed at z = 0.1, and at z = 0.4 bend over and run through a wall.
Model hooks(Stack stack, Site count = {2, 1}) {
  Mesh mesh;
  add_sheet(mesh, {0.2, 0.4, 0}, {0, 0.2, 0}, {0, 0, 0.4}, 1, 4);
  add_sheet(mesh, {0, 0.4, 0.4}, {1, 0, 0}, {0, 0.2, 0}, 5, 1);
  const PortSpec port = port_between({0.2, 0.4, 0.1}, {0.2, 0.6, 0.1}, {0, 0, 1}, 100);
  Model model{.arrays = {array_of(mesh, {port}, Lattice{}, count)}, .stack = std::move(stack)};
  Observer silent;
  fit_to_stack(model, silent);
  return model;
}

struct Answer {
  Matrix s, currents;
  FarFields fields;
  double error_estimate;
};

Answer solve(const Structure& structure, double tolerance = 1e-4, Method method = Method::dense) {
  Observer silent;
  const Index ports = std::ssize(structure.ports);
  FrequencySolver solver(structure, frequency_hz, {method, tolerance}, ports, silent);
  Answer answer;
  answer.s = solver.solve_ports(0, ports, [&](Index first, ConstMatrixView currents) {
    if (first == 0) answer.currents = Matrix(currents.rows_from(0, 1));
  });
  const std::vector<Direction> directions{{0, 0}, {0.7, 0.4}, {-1.5, 2}, {2.4, 4}};
  answer.fields = far_fields(structure, frequency_hz, answer.currents, directions);
  answer.error_estimate = solver.statistics().error_estimate;
  return answer;
}

void expect_same(const Model& first, const Model& second) {
  const Answer a = solve(structure_of(first)), b = solve(structure_of(second));
  EXPECT_LT(largest_difference(a.s, b.s), a.error_estimate + b.error_estimate);
  // The fields of 1 W are some volts.
  EXPECT_LT(largest_difference(a.fields.theta, b.fields.theta), 1e-3);
  EXPECT_LT(largest_difference(a.fields.phi, b.fields.phi), 1e-3);
}

/// The shares of the first port's accepted power that its pattern and the surface waves have.
std::array<double, 2> power_shares(const Model& model) {
  const Structure structure = structure_of(model);
  const Answer answer = solve(structure);
  const SphereGrid grid(bounds_of(structure), frequency_hz, structure.stack);
  const FarFields samples =
      far_fields(structure, frequency_hz, answer.currents, grid.sample_directions());
  double accepted_w = 1;
  for (Index port = 0; port < answer.s.rows(); ++port) accepted_w -= std::norm(answer.s(port, 0));
  return {SpherePattern(grid, samples, 0).radiated_power() / accepted_w,
          surface_wave_power(structure, frequency_hz, answer.currents)[0] / accepted_w};
}

double radiated_share(const Model& model) { return power_shares(model)[0]; }

TEST(Ground, EqualsAnImageThatIsMeshed) {
  Model both = hooks({});
  Mesh& mesh = both.arrays[0].meshes[0].mesh;
  add_sheet(mesh, {0.2, 0.4, 0}, {0, 0.2, 0}, {0, 0, -0.4}, 1, 4);
  add_sheet(mesh, {0, 0.4, -0.4}, {1, 0, 0}, {0, 0.2, 0}, 5, 1);
  both.arrays[0].kinds[0].ports.push_back(
      port_between({0.2, 0.4, -0.1}, {0.2, 0.6, -0.1}, {0, 0, 1}, 100));
  const Answer imaged = solve(structure_of(both), 1e-6),
               own = solve(structure_of(hooks({true})), 1e-6);
  for (const Index i : {0, 1}) {
    for (const Index j : {0, 1})
      EXPECT_LT(std::abs(own.s(i, j) - imaged.s(2 * i, 2 * j) - imaged.s(2 * i, 2 * j + 1)), 2e-6);
  }
  EXPECT_EQ(own.fields.theta(0, 3), 0.0);
  EXPECT_NEAR(radiated_share(hooks({true})), 1, 1e-4);
}

TEST(Ground, TakesThePlaceOfMetalInItAndRefusesMetalBelow) {
  Model model = hooks({});
  add_sheet(model.arrays[0].meshes[0].mesh, {0, 0, 0}, {1, 0, 0}, {0, 1, 0}, 5, 5);
  model.stack.has_ground = true;
  Listener listener;
  fit_to_stack(model, listener);
  EXPECT_EQ(structure_of(model).unknowns(), structure_of(hooks({true})).unknowns());
  EXPECT_EQ(listener.notes.size(), 1);
  model.arrays[0].position.z = -0.01;
  expect_error([&] { fit_to_stack(model, listener); }, {"below the infinite ground", "-0.01"});
}

TEST(Layers, OfAirChangeNothing) {
  for (const bool ground : {true, false}) {
    SCOPED_TRACE(ground);
    expect_same(hooks({ground, {{0.2, 1}, {0.2, 1}}}), hooks({ground}));
  }
}

TEST(Layers, CutInTwoEqualThemselves) {
  const Complex permittivity{6, -0.1};
  for (const bool ground : {true, false}) {
    SCOPED_TRACE(ground);
    expect_same(hooks({ground, {{0.1, permittivity}, {0.2, permittivity}}}),
                hooks({ground, {{0.3, permittivity}}}));
  }
}

TEST(Layers, ThatGuideNoWaveRadiateAllThatIsAccepted) {
  // A permittivity below 1 has all the kernels of any other, and no pole.
  for (const bool ground : {true, false})
    EXPECT_NEAR(radiated_share(hooks({ground, {{0.15, 0.3}, {0.25, 0.7}}})), 1, 2e-4) << ground;
}

TEST(Layers, WithoutLossRadiateOrGuideAllThatIsAccepted) {
  // From one barely bound wave to several of each kind, and two slabs that hardly feel each other.
  const std::vector<std::vector<Layer>> stacks{
      {{0.008, 12}}, {{0.4, 4}}, {{1.2, 12}}, {{0.3, 6}, {3, 1}, {0.3, 6}}};
  for (const bool ground : {true, false}) {
    for (const std::vector<Layer>& layers : stacks) {
      const auto [radiated, guided] = power_shares(hooks({ground, layers}));
      EXPECT_NEAR(radiated + guided, 1, 1e-3) << ground << " " << layers[0].thickness_m;
      EXPECT_GT(guided, 0.005);
    }
  }
}

TEST(Layers, WithLossKeepASurfaceWaveFromTheEdge) {
  const auto guided = [](double tangent) {
    return power_shares(hooks({true, {{0.4, 4.0 * Complex(1, -tangent)}}}, {6, 1}))[1];
  };
  const double lossless = guided(0);
  EXPECT_NEAR(guided(1e-6) / lossless, 1, 1e-3);
  EXPECT_LT(guided(0.05), 0.9 * lossless);
}

TEST(Layers, GuideTheWaveOfPozarAndSchaubertsSlab) {
  const auto waves = SurfaceWave::all_of({true, {{0.19, 2.55}}}, 2 * pi);
  ASSERT_EQ(waves.size(), 1);
  EXPECT_NEAR(waves[0].wavenumber().real() / (2 * pi), 1.28249, 1e-5);
}

TEST(Layers, HoldTheirGreenFunctionToAHundredWavelengths) {
  const double k = wavenumber(frequency_hz);
  const auto at = [&](const Stack& stack, double z, double from, double distance) {
    const Regions regions(stack);
    const HeightPair heights{{regions.at(z), {z}}, {regions.at(from), {from}}};
    return sommerfeld_integrals(regions, k, {&heights, 1}, {&distance, 1}, 1e-8)[0];
  };
  for (const double distance : {0.01, 3.0, 400.0}) {
    const auto green = [&](double up) {
      return std::polar(1 / (4 * pi * std::hypot(distance, up)), -k * std::hypot(distance, up));
    };
    const Matrix air = at({true, {{0.3, 1}}}, 0.5, 0.1, distance);
    EXPECT_LT(std::abs(air(layered::level, 0) - green(0.4) + green(0.6)),
              1e-6 * std::abs(green(0)));
    EXPECT_LT(std::abs(air(layered::upright, 0) - green(0.4) - green(0.6)),
              1e-6 * std::abs(green(0)));
    for (const double thickness : {0.008, 1.2}) {
      const Matrix whole = at({true, {{thickness, 12}}}, thickness, thickness / 4, distance),
                   cut = at({true, {{thickness / 2, 12}, {thickness / 2, 12}}}, thickness,
                            thickness / 4, distance);
      EXPECT_LT(largest_difference(whole, cut), 1e-6 * std::abs(green(0)));
    }
  }
  // So far away, a lossless slab's field is that of its surface wave: -j/4 u u' H0(beta rho).
  const Stack slab{false, {{0.2, 6}}};
  const SurfaceWave wave = SurfaceWave::all_of(slab, k).back();
  const double phase = wave.wavenumber().real() * 400;
  const Complex guided = Complex(0, -0.25) * wave.at(1, 0.05).across * wave.at(1, 0.15).across *
                         Complex(::j0(phase), -::y0(phase));
  EXPECT_LT(std::abs(at(slab, 0.05, 0.15, 400)(layered::level, 0) / guided - 1.0), 1e-3);
}

TEST(Layers, GridsGiveTheBlocksOfPairsOfTriangles) {
  Mesh mesh;
  add_sheet(mesh, {0.2, 0.2, 0.3}, {0.5, 0, 0}, {0, 0.5, 0}, 10, 10);
  add_sheet(mesh, {0.2, 0.2, 0}, {0, 0.5, 0}, {0, 0, 0.3}, 10, 4);
  const Stack stack{true, {{0.3, {4, -0.1}}}};
  const Structure structure =
      structure_of({.arrays = {array_of(mesh, {}, Lattice{}, {3, 2})}, .stack = stack});
  // The closer accuracy would need too many points.
  const auto rough = medium_at(stack, frequency_hz)->impedance_blocks(structure, 1e-4),
             close = medium_at(stack, frequency_hz)->impedance_blocks(structure, 1e-7);
  const Matrix plain = close->block({0, 0, {1, -1}}, nullptr), none(plain.rows(), plain.cols());
  EXPECT_LT(largest_difference(rough->block({0, 0, {1, -1}}, nullptr), plain),
            1e-4 * largest_difference(plain, none));
}

TEST(Layers, ThinOrThickKeepTheToleranceAndOwnUpToTheirError) {
  // 0.002 and 0.3 wavelength.
  for (const Stack& stack : {Stack{true, {{0.392, 1}, {0.008, 12}}}, Stack{true, {{0.008, 12}}},
                             Stack{false, {{0.2, 1}, {0.008, 4}}}, Stack{true, {{1.2, 2.2}}}}) {
    const Structure structure = structure_of(hooks(stack, {1, 1}));
    const Answer rough = solve(structure, 1e-3), close = solve(structure, 1e-5);
    EXPECT_LT(largest_difference(rough.s, close.s), rough.error_estimate)
        << stack.layers[0].thickness_m;
  }
}

TEST(Layers, EquivalentPointsGiveTheDistantBlocks) {
  // In layers they are a grid, unless a ramp makes that large.
  const Stack board{true, {{0.3, {4, -0.1}}}};
  Mesh ramp;
  add_sheet(ramp, {0.05, 0.05, 0.02}, {0.9, 0, 0}, {0, 0.9, 0.26}, 3, 3);
  for (const Model& model :
       {hooks({true}, {9, 3}), hooks(board, {9, 3}),
        Model{.arrays = {array_of(ramp, {}, Lattice{}, {9, 3})}, .stack = board}}) {
    const Structure structure = structure_of(model);
    const auto source = medium_at(model.stack, frequency_hz)->impedance_blocks(structure, 1e-5);
    const std::vector<Coupling> couplings{{0, 0, {2, 0}}, {0, 0, {4, -2}}, {0, 0, {8, 1}}};
    const auto factors = source->factored(couplings, 1e-6);
    ASSERT_NE(factors, nullptr);
    for (const Coupling& coupling : couplings) {
      const Matrix plain = source->block(coupling, nullptr), none(plain.rows(), plain.cols());
      const Matrix fast =
          times_real(factors->fields(coupling, factors->weights(0)), factors->weights(0));
      EXPECT_LT(largest_difference(transposed(fast.view()), plain),
                1e-4 * largest_difference(plain, none));
    }
  }
}

TEST(Layers, BesselFunctionMatchesItsIntegral) {
  for (const Complex z : {Complex(0.3, 0.2), {7, 2}, {11.9, -1}, {12.1, 2}, {300, 1.5}, {40, 0}}) {
    constexpr int steps = 400;
    Complex mean = 0;
    for (int i = 0; i < steps; ++i) mean += std::cos(z * std::sin(pi * i / steps)) / (1.0 * steps);
    EXPECT_LT(std::abs(bessel_j0(z) - mean), 1e-10) << z;
  }
}

}  // namespace
}  // namespace ninefold::test
