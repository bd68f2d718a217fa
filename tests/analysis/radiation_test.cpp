#include "physics/radiation.hpp"

#include <gtest/gtest.h>

#include "analysis/losses.hpp"
#include "analysis/radiating_modes.hpp"
#include "quadrature/triangle_rules.hpp"
#include "strategy/frequency_solver.hpp"
#include "support/matrices.hpp"
#include "support/models.hpp"

namespace ninefold::test {
namespace {

struct Driven {
  Matrix scattering, currents;
};

Driven drive(const Structure& structure, double frequency_hz, const SolverOptions& options) {
  Observer silent;
  const Index ports = std::ssize(structure.ports);
  Driven driven{{}, Matrix(ports, structure.coefficients())};
  driven.scattering =
      FrequencySolver(structure, frequency_hz, options, ports, silent)
          .solve_ports(0, ports, [&](Index first, ConstMatrixView currents) {
            copy(currents, driven.currents.view().block(first, 0, currents.rows, currents.cols));
          });
  return driven;
}

/// Gauss's rule in cos(theta), and equal steps in phi.
struct Sphere {
  std::vector<Direction> directions;
  std::vector<double> weights;

  explicit Sphere(int order) {
    for (const auto& [x, weight] : gauss_legendre(order)) {
      for (int i = 0; i < 2 * order; ++i) {
        directions.push_back({std::acos(2 * x - 1), pi * i / order});
        weights.push_back(2 * pi * weight / order);
      }
    }
  }
};

double relative_difference(const FarFields& found, const FarFields& expected) {
  return std::max(largest_difference(found.theta, expected.theta),
                  largest_difference(found.phi, expected.phi)) /
         std::max(largest_entry(expected.theta), largest_entry(expected.phi));
}

TEST(FarField, DisplacedShortDipoleRadiatesTheHertzianFieldWithItsPhase) {
  const double k = 2 * pi, length_m = 1e-3;
  // One RWG function on a rhombus: 1 A across its waist is a moment of a third of its length.
  Mesh mesh{{{0, 0, -length_m / 2}, {1e-4, 0, 0}, {-1e-4, 0, 0}, {0, 0, length_m / 2}},
            {{0, 1, 2}, {1, 2, 3}}};
  Model model{.arrays = {array_of(mesh, {port_between({-1e-4, 0, 0}, {1e-4, 0, 0}, {0, 0, 1})})}};
  const Vec3 centre_m = model.arrays[0].position = {0.3, -0.2, 0.1};
  const Structure structure = structure_of(model);
  Matrix currents(1, 1);
  currents(0, 0) = structure.ports[0].terms[0].weight;
  for (const Direction direction : {Direction{0.3, 0.5}, {1.0, 2.0}, {2.5, -1.0}}) {
    const Complex exact = Complex(0, k * eta0 / (4 * pi)) * (length_m / 3) *
                          std::sin(direction.theta_rad) *
                          std::polar(1.0, k * dot(direction.radial(), centre_m));
    const FarFields field = far_fields(structure, speed_of_light, currents, {&direction, 1});
    // The finite length adds a relative error below (k l)^2 = 4e-5.
    EXPECT_LT(std::abs(field.theta(0, 0) - exact), 4e-5 * std::abs(exact));
    EXPECT_LT(std::abs(field.phi(0, 0)), 4e-5 * std::abs(exact));
  }
}

TEST(FarField, CarriesThePowerThatThePortsAcceptAndTheMetalDoesNotAbsorb) {
  const double frequency_hz = 0.45 * speed_of_light;
  for (const bool lossy : {false, true}) {
    Model model = connected_array({3, 2});
    if (lossy) {
      model.arrays[0].metal.surface_impedance_ohm = {5, 2};
      PortSpec load = port_between({0.25, 0.4, 0.45}, {0.25, 0.6, 0.45}, {1, 0, 0}, 30);
      load.numbered = false;
      model.arrays[0].kinds[0].ports.push_back(load);
    }
    const Structure structure = structure_of(model);
    const auto [scattering, currents] = drive(structure, frequency_hz, {Method::dense, 1e-7});
    const Sphere sphere(20);
    const FarFields fields = far_fields(structure, frequency_hz, currents, sphere.directions);
    const std::vector<double> heat_w = dissipated_power(structure, frequency_hz, currents);
    for (Index port = 0; port < 6; ++port) {
      double accepted_w = 1, radiated_w = 0;
      for (Index i = 0; i < 6; ++i) accepted_w -= std::norm(scattering(i, port));
      for (Index d = 0; d < fields.theta.cols(); ++d) {
        radiated_w += sphere.weights[d] / (2 * eta0) *
                      (std::norm(fields.theta(port, d)) + std::norm(fields.phi(port, d)));
      }
      EXPECT_NEAR(radiated_w + heat_w[port], accepted_w, 1e-6);
      EXPECT_EQ(heat_w[port] > 0.01, lossy);
    }
  }
}

TEST(PlaneWave, InducesWhatReciprocityAsks) {
  const double frequency_hz = 0.45 * speed_of_light;
  const Structure structure = structure_of(connected_array({3, 2}));
  const Direction from{0.7, 2.1};
  const Matrix driven = drive(structure, frequency_hz, {Method::dense, 1e-6}).currents;
  const FarFields sent = far_fields(structure, frequency_hz, driven, {&from, 1});
  Observer silent;
  const Matrix received =
      FrequencySolver(structure, frequency_hz, {Method::direct, 1e-6}, 2, silent)
          .solve(plane_wave_voltages(structure, frequency_hz, {&from, 1}));
  // rE = -j k eta / (4 pi) V I, for the port's source V and the current I that 1 V/m induces.
  const Complex factor(0, -wavenumber(frequency_hz) * eta0 / (4 * pi) * std::sqrt(8 * 200));
  EXPECT_LT(std::abs(factor * gap_current(structure.ports[4], received, 0) - sent.theta(4, 0)),
            1e-4);
  EXPECT_LT(std::abs(factor * gap_current(structure.ports[4], received, 1) - sent.phi(4, 0)), 1e-4);
}

TEST(Patterns, KeepTenTimesTheToleranceByEverySolverAndThroughTheModes) {
  const Sphere sphere(12);
  for (const double pitch : {0.03, 0.5, 1.0}) {
    Model model = connected_array({6, 3}, 4);
    model.arrays[0].position = {3.3, -2, 0.5};
    const Structure structure = structure_of(model);
    const double frequency_hz = pitch * speed_of_light;
    const Matrix exact_currents = drive(structure, frequency_hz, {Method::dense, 1e-6}).currents;
    const FarFields exact = far_fields(structure, frequency_hz, exact_currents, sphere.directions);
    for (const double tolerance : {1e-2, 1e-4, 1e-7}) {
      const RadiatingModes modes(structure, frequency_hz, tolerance);
      RadiatingModes::Evaluator evaluate(modes, sphere.directions);
      EXPECT_LT(relative_difference(evaluate(modes.amplitudes(exact_currents)), exact), tolerance)
          << "pitch " << pitch;
      if (tolerance < 1e-4) continue;
      EXPECT_LT(modes.size(), structure.coefficients());
      for (const Method method : {Method::direct, Method::gmres}) {
        const Matrix currents = drive(structure, frequency_hz, {method, tolerance}).currents;
        EXPECT_LT(relative_difference(evaluate(modes.amplitudes(currents)), exact), 10 * tolerance)
            << name_of(method) << ", pitch " << pitch;
      }
    }
  }
}

TEST(RadiatingModes, EqualThePlainSumOnSkewedThinnedAndSeveralArrays) {
  const Sphere sphere(9);
  for (unsigned seed = 1; seed <= 8; ++seed) {
    Model model = random_model(seed);
    model.arrays[0].count = {static_cast<int>(seed), 5};
    model.arrays[0].cell_kinds.assign(Index{5} * seed, 0);
    model.arrays[0].cell_kinds[3] = ArraySpec::no_cell;
    if (model.arrays.size() > 1) model.arrays[1].position.z += 0.8;
    const Structure structure = structure_of(model);
    const Matrix currents = random_matrix(35, structure.coefficients(), seed);
    const RadiatingModes modes(structure, 0.6 * speed_of_light, 1e-5);
    const FarFields fast =
        RadiatingModes::Evaluator(modes, sphere.directions)(modes.amplitudes(currents));
    EXPECT_LT(relative_difference(
                  fast, far_fields(structure, 0.6 * speed_of_light, currents, sphere.directions)),
              1e-5);
  }
}

}  // namespace
}  // namespace ninefold::test
