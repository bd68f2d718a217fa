#include <gtest/gtest.h>

#include <random>

#include "support/matrices.hpp"
#include "support/messages.hpp"
#include "support/models.hpp"
#include "support/systems.hpp"

namespace ninefold::test {
namespace {

PortSpec& port_of(Model& model) { return model.arrays[0].kinds[0].ports[0]; }

Model with_gap(Model model, double gap_m) {
  port_of(model).gap_m = gap_m;
  return model;
}

Complex impedance(const Model& model, double frequency_hz, double tolerance = 1e-7) {
  Observer silent;
  const Structure structure = structure_of(model);
  FrequencySolver solver(structure, frequency_hz, {Method::dense, tolerance}, 1, silent);
  const Complex s = solver.solve_ports(0, 1)(0, 0);
  return 50.0 * (1.0 + s) / (1.0 - s);
}

/// The current that a gap measures of the surface current J = flow(r), which must be uniform on
/// flat metal. Each function's coefficient is then the flux across its edge.
double measured(const Structure& structure, const Gap& gap, Vec3 flow) {
  double sum = 0;
  for (const auto& [coefficient, weight] : gap.terms) {
    const auto [part, c, f] = structure.locate(coefficient);
    const int corner = structure.components[c].basis.functions[f].plus;
    const Triangle own = structure.components[c].mesh.triangle(corner / 3);
    const Vec3 start = own[(corner + 1) % 3], edge = own[(corner + 2) % 3] - start;
    const Vec3 from_apex = start - own[corner % 3];
    sum +=
        weight * norm(edge) * dot(flow, unit(from_apex - dot(from_apex, unit(edge)) * unit(edge)));
  }
  return sum;
}

/// A prism of so many sides along z, open at both ends.
Mesh tube(double radius, double length, int sides, int rings) {
  const auto at = [&](int i) {
    return Vec3{radius * std::cos(2 * pi * i / sides), radius * std::sin(2 * pi * i / sides),
                -length / 2};
  };
  Mesh mesh;
  for (int i = 0; i < sides; ++i)
    add_sheet(mesh, at(i), at(i + 1) - at(i), {0, 0, length}, 1, rings);
  return mesh;
}

TEST(FiniteGap, MeasuresAUniformCurrentWhereverItLiesOnAnArraysPlate) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform(0, 1);
  const Lattice lattice{{1, 0, 0}, {0.3, 0.9, 0}};
  for (int trial = 0; trial < 30; ++trial) {
    // The plate runs through all walls and into the margins, so the cuts must match there.
    Mesh mesh;
    add_sheet(mesh, -1.0 / 3 * (lattice.a + lattice.b), 5.0 / 3 * lattice.a, 5.0 / 3 * lattice.b, 5,
              5);
    const double angle = 2 * pi * uniform(random), width = 0.1 + 0.2 * uniform(random);
    const Vec3 along{std::cos(angle), std::sin(angle), 0},
        across = width / 2 * cross(along, {0, 0, 1});
    const Vec3 centre =
        (trial % 3 == 0 ? 1 : uniform(random)) * lattice.a + uniform(random) * lattice.b;
    const Model plain{
        .arrays = {array_of(
            mesh, {port_between(centre - across, centre + across, along + Vec3{0, 0, 0.3})},
            lattice, {2, 3})}};
    const Structure structure = structure_of(with_gap(plain, 0.03 + 0.2 * uniform(random)));
    ASSERT_EQ(structure.ports.size(), 6U) << trial;
    for (const Gap& gap : structure.ports) {
      EXPECT_NEAR(measured(structure, gap, 2 * along + across), 2 * width, 1e-9) << trial;
      EXPECT_LT(norm(gap.position - centre - lattice.offset(gap.cell)), 1e-12);
    }
    // No seam has opened: the halves that meet nothing are those of the outer rim.
    double rim = 0;
    for (const Part& part : structure.parts) {
      const Mesh& own = structure.component_of(part).mesh;
      for (const Edge& edge : find_edges(own))
        rim += edge.corners.size() == 1
                   ? norm(own.vertices[edge.ends[0]] - own.vertices[edge.ends[1]])
                   : 0;
    }
    for (const auto& joint : structure.dofs.joints) {
      const auto [part, c, f] = structure.locate(joint.front());
      const int corner = structure.components[c].basis.functions[f].plus;
      if (joint.size() == 2)
        rim -= 2 * structure.components[c].mesh.triangle(corner / 3).side(corner % 3);
    }
    EXPECT_NEAR(rim, 2 * (8.0 / 3 * norm(lattice.a) + 11.0 / 3 * norm(lattice.b)), 1e-9) << trial;
  }
}

TEST(FiniteGap, CutsTheMeshOnlyWhereItHasNoEdges) {
  const Model model = strip_dipole(1, 0.05, 10);
  EXPECT_EQ(structure_of(with_gap(model, 0.2)).unknowns(), structure_of(model).unknowns());
  const Mesh mesh = structure_of(with_gap(model, 0.05)).components[0].mesh;
  for (const double end : {-0.025, 0.025}) {
    double length = 0;
    for (const auto& [ends, corners] : find_edges(mesh)) {
      const Vec3 a = mesh.vertices[ends[0]], b = mesh.vertices[ends[1]];
      if (std::abs(a.z - end) + std::abs(b.z - end) < 1e-12) length += norm(a - b);
    }
    EXPECT_NEAR(length, 0.05, 1e-12);
  }
}

TEST(FiniteGap, SettlesUnderRefinementWhereADeltaGapDrifts) {
  const double frequency_hz = 0.47 * speed_of_light;
  const auto drift = [&](std::optional<double> gap_m) {
    std::vector<Complex> admittances;
    for (const int segments : {40, 80}) {
      Model model = strip_dipole(1, 0.05, segments);
      port_of(model).gap_m = gap_m;
      admittances.push_back(1.0 / impedance(model, 2 * frequency_hz, 1e-4));
    }
    return std::abs(admittances[1] - admittances[0]);
  };
  EXPECT_LT(drift(0.1), 0.15 * drift({}));
}

TEST(FiniteGap, AcrossAWallEqualsTheSameGapInsideOneBody) {
  // Strips of four squares, of which the wall halves the gap's two.
  const auto strip = [](double from, int squares) {
    Mesh mesh;
    add_sheet(mesh, {from, 0.4, 0}, {0.25 * squares, 0, 0}, {0, 0.1, 0}, squares, 1);
    return mesh;
  };
  const auto at = [](double x) {
    PortSpec port = port_between({x, 0.4, 0}, {x, 0.5, 0}, {1, 0, 0});
    port.gap_m = 0.5;
    return port;
  };
  Listener listener;
  const Structure array =
      build_structure({.arrays = {array_of(strip(0, 4), {at(1)}, Lattice{}, {3, 1})}}, listener);
  const Structure body = structure_of({.arrays = {array_of(strip(0, 12), {at(1), at(2)})}});
  ASSERT_EQ(array.ports.size(), 2U);
  EXPECT_EQ(listener.notes.size(), 1U);
  EXPECT_LT(largest_difference(exact_scattering(array, 1e8), exact_scattering(body, 1e8)), 1e-6);
}

TEST(FiniteGap, AtTheFootOfAProbeStartsThere) {
  Mesh mesh;
  add_sheet(mesh, {-1, -1, 0}, {2, 0, 0}, {0, 2.1, 0}, 4, 7);
  add_sheet(mesh, {0, -0.1, 0}, {0, 0.3, 0}, {0, 0, 1}, 1, 4);
  const auto fed_at = [&](double z) {
    return with_gap(
        {.arrays = {array_of(mesh, {port_between({0, -0.1, z}, {0, 0.2, z}, {0, 0, 1})})}}, 0.1);
  };
  Listener listener;
  EXPECT_NEAR(build_structure(fed_at(0), listener).ports[0].position.z, 0.05, 1e-12);
  EXPECT_EQ(listener.notes.size(), 1U);
  EXPECT_TRUE(listener.warnings.empty());
  EXPECT_LT(std::abs(impedance(fed_at(0), 7e7) - impedance(fed_at(0.05), 7e7)), 1e-4);
}

TEST(FiniteGap, RoundARodIsLikeThatOfAStripFourRadiiWide) {
  const double radius = 0.006, frequency_hz = 0.47 * speed_of_light;
  const Model rod =
      with_gap({.arrays = {array_of(tube(radius, 1, 8, 41),
                                    {port_between({-radius, 0, 0}, {radius, 0, 0}, {0, 0, 1})})}},
               0.04);
  Listener listener;
  (void)build_structure(rod, listener);
  EXPECT_TRUE(listener.warnings.empty());
  // The strip's current is singular on its rims, which a few squares across only approach.
  Mesh strip;
  add_sheet(strip, {-2 * radius, 0, -0.5}, {4 * radius, 0, 0}, {0, 0, 1}, 4, 41);
  const Model flat =
      with_gap({.arrays = {array_of(
                    strip, {port_between({-2 * radius, 0, 0}, {2 * radius, 0, 0}, {0, 0, 1})})}},
               0.04);
  EXPECT_LT(std::abs(impedance(rod, frequency_hz, 1e-3) - impedance(flat, frequency_hz, 1e-3)), 3);

  // A closed line round it means the same band.
  Model ringed = rod;
  port_of(ringed).segments.clear();
  const Mesh& mesh = rod.arrays[0].meshes[0].mesh;
  for (const auto& [ends, corners] : find_edges(mesh)) {
    const Vec3 a = mesh.vertices[ends[0]], b = mesh.vertices[ends[1]];
    if (a.z == -0.5 && b.z == -0.5)
      port_of(ringed).segments.push_back({Vec3{a.x, a.y, 0}, Vec3{b.x, b.y, 0}});
  }
  EXPECT_LT(std::abs(impedance(ringed, frequency_hz, 1e-3) - impedance(rod, frequency_hz, 1e-3)),
            1e-2);
}

TEST(FiniteGap, HoldsALoadInSeriesWithItsPort) {
  Model model = with_gap(strip_dipole(1, 0.05, 10), 0.07);
  const Complex alone = impedance(model, 1.4e8);
  PortSpec load = port_of(model);
  load.numbered = false;
  load.load = {.resistance_ohm = 17};
  model.arrays[0].kinds[0].ports.push_back(load);
  EXPECT_LT(std::abs(impedance(model, 1.4e8) - alone - 17.0), 1e-4);
}

TEST(FiniteGap, ThatIsNarrowerThanItsMetalIsWarnedOf) {
  Model strip = with_gap(strip_dipole(1, 0.05, 10), 0.1);
  port_of(strip).segments[0][1].x = 0.01;
  const Mesh square = tube(0.1, 1, 4, 5);
  const Model one_face = with_gap(
      {.arrays = {array_of(square, {port_between({0.1, 0, 0}, {0, 0.1, 0}, {0, 0, 1})})}}, 0.1);
  // The line reaches the rims at the waist, but the metal flares within the gap.
  Model flared = with_gap(strip_dipole(1, 0.05, 10), 0.1);
  for (Vec3& vertex : flared.arrays[0].meshes[0].mesh.vertices)
    vertex.x *= 1 + 10 * std::abs(vertex.z);
  for (const Model& model : {strip, one_face, flared}) {
    Listener listener;
    (void)build_structure(model, listener);
    ASSERT_EQ(listener.warnings.size(), 1U);
    EXPECT_NE(listener.warnings[0].find("ends inside metal"), std::string::npos);
  }
}

TEST(FiniteGap, BadInputIsRefused) {
  const Model model = with_gap(strip_dipole(1, 0.05, 10), 0.1);
  const auto refuse = [](const Model& bad, const std::string& word) {
    expect_error([&] { return structure_of(bad); }, {word, "port[1]"});
  };
  const auto moved = [](PortSpec port, Vec3 by) {
    for (Vec3& end : port.segments[0]) end = end + by;
    return port;
  };
  refuse(with_gap(model, 1.2), "longer than its metal");
  refuse(with_gap(model, 1e-5), "too short");
  Model bad = model;
  const PortSpec port = port_of(bad);
  port_of(bad) = moved(port, {0, 0, 0.48});
  refuse(bad, "longer than its metal");
  port_of(bad) = moved(port, {0, 0.2, 0});
  refuse(bad, "no metal");
  for (const Vec3 direction : {Vec3{1, 0, 0}, Vec3{0, 1, 0}}) {
    port_of(bad) = port;
    port_of(bad).direction = direction;
    refuse(bad, "no metal");
  }

  PortSpec delta = port;
  delta.gap_m.reset();
  std::vector<PortSpec>& ports = bad.arrays[0].kinds[0].ports;
  for (const PortSpec& other : {port, moved(port, {0, 0, 0.07}), delta}) {
    ports = {port, other};
    refuse(bad, "overlaps");
  }
  ports = {port, moved(port, {0, 0, 0.1})};
  EXPECT_EQ(structure_of(bad).ports.size(), 2U);
}

TEST(FiniteGap, ServesEverySolverAndRouteOnAConnectedArray) {
  // One gap crosses a wall, and a load has another.
  Model model = with_gap(connected_array({3, 9}, 3), 0.13);
  PortSpec load = port_of(model);
  load.numbered = false;
  load.load = {.capacitance_f = 2e-11};
  for (Vec3& end : port_of(model).segments[0]) end.x = 0.98;
  model.arrays[0].kinds[0].ports.push_back(load);
  const Structure structure = structure_of(model);
  ASSERT_EQ(structure.ports.size(), 18U);
  const double frequency_hz = 0.45 * speed_of_light;
  const Matrix exact = exact_scattering(structure, frequency_hz);
  for (const SolverOptions& options : {SolverOptions{Method::rybicki},
                                       {Method::gmres},
                                       {Method::direct},
                                       {Method::direct, 1e-4, 0, true}}) {
    Observer silent;
    FrequencySolver solver(structure, frequency_hz, options, 18, silent);
    const Matrix found = solver.solve_ports(0, 18);
    EXPECT_LE(largest_difference(found, exact), solver.statistics().error_estimate)
        << name_of(options.method);
    EXPECT_LE(solver.statistics().error_estimate, 1e-4);
  }
}

}  // namespace
}  // namespace ninefold::test
