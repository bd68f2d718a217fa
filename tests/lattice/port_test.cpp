#include <gtest/gtest.h>

#include "strategy/frequency_solver.hpp"
#include "support/messages.hpp"
#include "support/models.hpp"

namespace ninefold::test {
namespace {

constexpr double frequency_hz = 0.1 * speed_of_light;

Matrix scattering(const Model& model, Observer& observer) {
  const Structure structure = build_structure(model, observer);
  const Index ports = std::ssize(structure.ports);
  return FrequencySolver(structure, frequency_hz, {Method::dense, 1e-7}, ports, observer)
      .solve_ports(0, ports);
}

/// The current through the first port, for 1 A across every edge in some direction.
double flux(const Model& model, const std::function<Vec3(Vec3)>& flow, Observer& observer) {
  const Structure structure = build_structure(model, observer);
  double sum = 0;
  for (const auto& [coefficient, weight] : structure.ports[0].terms) {
    const Component& body = structure.components[0];
    const auto [plus, minus] = body.basis.functions[coefficient];
    const Vec3 from = body.mesh.triangle(plus / 3).centroid();
    const Vec3 to = body.mesh.triangle(minus / 3).centroid();
    sum += dot(to - from, flow((from + to) / 2)) > 0 ? weight : -weight;
  }
  return sum;
}

/// A plate of 6 by 6 m about the origin, with a port along a polyline.
Model plate_with_line(const std::vector<Vec3>& points, Vec3 direction) {
  Mesh mesh;
  add_sheet(mesh, {-3, -3, 0}, {6, 0, 0}, {0, 6, 0}, 6, 6);
  PortSpec port = port_between(points[0], points[1], direction);
  for (std::size_t i = 2; i < points.size(); ++i)
    port.segments.push_back({points[i - 1], points[i]});
  return {.arrays = {array_of(mesh, {port})}};
}

TEST(Port, OnAClosedLineIsDrivenInwardsAllRound) {
  for (const Vec3 direction : {Vec3{1, 0, 0}, Vec3{-1, 2, 0}, Vec3{0, 0, 1}}) {
    Listener listener;
    const Model ring =
        plate_with_line({{-1, -1, 0}, {1, -1, 0}, {1, 1, 0}, {-1, 1, 0}, {-1, -1, 0}}, direction);
    EXPECT_EQ(flux(ring, [](Vec3 at) { return -at; }, listener), 8);
    EXPECT_EQ(listener.notes.size(), 1U);
    EXPECT_TRUE(listener.warnings.empty());
  }
}

TEST(Port, OnABentLineHasThePolarityThatItsDirectionFavours) {
  // A U that opens downwards. The direction alone would drive its two legs against each other.
  const std::vector<Vec3> points{{-1, -3, 0}, {-1, 1, 0}, {1, 1, 0}, {1, -3, 0}};
  const auto outwards = [](Vec3 at) { return Vec3{at.x, std::max(0.0, at.y), 0}; };
  Listener listener;
  EXPECT_EQ(flux(plate_with_line(points, {1, 0.3, 0}), outwards, listener), 10);
  EXPECT_EQ(flux(plate_with_line(points, {0, -1, 0}), outwards, listener), -10);
  EXPECT_TRUE(listener.notes.empty() && listener.warnings.empty());
  expect_error([&] { return structure_of(plate_with_line(points, {1, 0, 0})); }, {"direction"});
}

TEST(Port, ThatEndsInsideMetalIsWarnedOfUnlessAnotherGapGoesOn) {
  Model model = plate_with_line({{0, -3, 0}, {0, 1, 0}}, {1, 0, 0});
  Listener listener;
  (void)build_structure(model, listener);
  model.arrays[0].kinds[0].ports.push_back(port_between({0, 1, 0}, {0, 3, 0}, {1, 0, 0}));
  (void)build_structure(model, listener);
  ASSERT_EQ(listener.warnings.size(), 1U);
  EXPECT_NE(listener.warnings[0].find("inside metal at (0, 1, 0) m"), std::string::npos);
}

TEST(Port, AtTheTopOfAProbeMayPointIntoThePatch) {
  Mesh mesh;
  add_sheet(mesh, {-1, -1, 1}, {2, 0, 0}, {0, 3, 0}, 2, 3);
  add_sheet(mesh, {0, 0, -1}, {0, 1, 0}, {0, 0, 2}, 1, 2);
  Listener listener;
  const auto coupling = [&](double up) {
    const std::vector ports{port_between({0, 0, 1}, {0, 1, 1}, {0, 0, up}),
                            port_between({0, 0, 0}, {0, 1, 0}, {0, 0, 1})};
    return scattering({.arrays = {array_of(mesh, ports)}}, listener)(1, 0);
  };
  EXPECT_GT(std::abs(coupling(1)), 0.01);
  EXPECT_LT(std::abs(coupling(1) + coupling(-1)), 1e-9);
  EXPECT_TRUE(listener.warnings.empty());
}

TEST(Port, TakesALoadOnItsOwnLineInSeries) {
  Model model = strip_dipole(4.7, 0.1, 12);
  Listener listener;
  const auto impedance = [&] {
    const Complex s = scattering(model, listener)(0, 0);
    return 50.0 * (1.0 + s) / (1.0 - s);
  };
  const Complex alone = impedance();
  std::vector<PortSpec>& ports = model.arrays[0].kinds[0].ports;
  ports.insert(ports.begin(), ports[0]);
  ports[0].numbered = false;
  ports[0].direction = -ports[0].direction;
  ports[0].load = {.resistance_ohm = 10, .inductance_h = 1e-7};
  EXPECT_LT(std::abs(impedance() - alone - Complex(10, 2 * pi * frequency_hz * 1e-7)), 1e-4);
  EXPECT_TRUE(listener.warnings.empty());

  ports.push_back(ports[1]);
  expect_error([&] { return structure_of(model); }, {"shares an edge"});
}

TEST(Port, RefusesALoadOnAPartOfItsLine) {
  Model model = plate_with_line({{0, -3, 0}, {0, 3, 0}}, {1, 0, 0});
  model.arrays[0].kinds[0].ports.push_back(port_between({0, 1, 0}, {0, 3, 0}, {1, 0, 0}));
  model.arrays[0].kinds[0].ports.back().numbered = false;
  expect_error([&] { return structure_of(model); }, {"shares an edge", "same line"});
}

}  // namespace
}  // namespace ninefold::test
