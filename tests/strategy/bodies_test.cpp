// Dielectric bodies, against Mie's series and against the same antenna put together otherwise.
#include "support/bodies.hpp"

#include <gtest/gtest.h>

#include "analysis/sphere_pattern.hpp"
#include "analysis/surface_currents.hpp"
#include "core/linalg.hpp"
#include "physics/bodies/body_kernels.hpp"
#include "physics/medium.hpp"
#include "support/matrices.hpp"
#include "support/messages.hpp"
#include "support/systems.hpp"

namespace ninefold::test {
namespace {

constexpr double frequency_hz = 0.25 * speed_of_light, k = pi / 2;

struct Answer {
  Matrix s, currents;
  double error_estimate;
};

Answer solve(const Structure& structure, Method method = Method::dense, double tolerance = 1e-4) {
  Observer silent;
  const Index ports = std::ssize(structure.ports);
  FrequencySolver solver(structure, frequency_hz, {method, tolerance}, ports, silent);
  Answer answer;
  answer.s = solver.solve_ports(0, ports, [&](Index first, ConstMatrixView currents) {
    if (first == 0) answer.currents = Matrix(currents.rows_from(0, 1));
  });
  answer.error_estimate = solver.statistics().error_estimate;
  return answer;
}

Matrix s_of(const Model& model) { return solve(structure_of(model)).s; }

/// The largest error of the scattered field, over its peak.
double mie_error(const std::vector<Shell>& shells, int n) {
  Model model;
  Mesh mesh;
  for (int i = 0; i < std::ssize(shells); ++i) {
    model.stack.bodies.push_back(shells[i].filling.value_or(Body{}));
    add_sphere(mesh, shells[i].radius, n,
               {i + 1 == std::ssize(shells) ? Face::air : i + 2, i + 1, !shells[i].filling});
  }
  model.arrays = {array_of(mesh)};
  const Structure structure = structure_of(model);
  Observer silent;
  const Matrix waves = plane_wave_voltages(structure, frequency_hz, std::array{Direction{pi, pi}});
  const Matrix currents = FrequencySolver(structure, frequency_hz, {Method::dense, 1e-3}, 1, silent)
                              .solve(waves.view().rows_from(0, 1));
  const std::vector<Direction> directions{{0, 0}, {0.7, 0.4}, {1.5, 2}, {2.4, 4}, {pi, 1}};
  const FarFields fields = far_fields(structure, frequency_hz, currents, directions);
  double error = 0, peak = 0;
  for (Index d = 0; d < std::ssize(directions); ++d) {
    const auto [theta, phi] = mie_field(k, shells, directions[d]);
    error = worse(error, std::abs(fields.theta(0, d) - theta) + std::abs(fields.phi(0, d) - phi));
    peak = std::max(peak, std::abs(theta));
  }
  return error / peak;
}

TEST(Spheres, ApproachMiesSeries) {
  const std::vector<Shell> plain{{0.6, Body{.permittivity = 4}}};
  const double coarse = mie_error(plain, 3), fine = mie_error(plain, 6);
  EXPECT_LT(fine, 1e-3);
  EXPECT_LT(fine, coarse / 4);  // as the square of the edges, at least
}

TEST(Spheres, MayBeLossyMagneticOrCoated) {
  const Body coat{.permittivity = {2.5, -0.1}};
  EXPECT_LT(mie_error({{0.5, Body{.permittivity = {4, -2}, .permeability = {2, -0.7}}}}, 5), 3e-3);
  EXPECT_LT(mie_error({{0.4, Body{.permittivity = 6}}, {0.6, coat}}, 4), 1e-2);
  EXPECT_LT(mie_error({{0.4, std::nullopt}, {0.6, coat}}, 4), 1e-2);
}

bool within(double x, double low, double high) { return x > low - 1e-9 && x < high + 1e-9; }

/// A bar of 1.5 by 0.5 by 0.5 m, which is two bodies if these are given, cut at x = 0.5. A strip
/// of 1 by 0.25 m, fed in its middle, lies at this height.
Model bar(std::vector<Body> bodies, double height, double side, std::optional<double> gap_m = {}) {
  const int count = static_cast<int>(bodies.size()),
            per_quarter = static_cast<int>(std::lround(0.25 / side));
  const Mesh mesh = voxel_mesh(
      {}, side, {6 * per_quarter, 2 * per_quarter, 2 * per_quarter},
      [&](Vec3 r) {
        const bool inside = within(r.x, 0, 1.5) && within(r.y, 0, 0.5) && within(r.z, 0, 0.5);
        return inside ? std::min(count, r.x < 0.5 ? 1 : 2) : 0;
      },
      [&](Vec3 r) {
        return within(r.x, 0.25, 1.25) && within(r.y, 0.25, 0.5) && within(r.z, height, height);
      });
  PortSpec port = port_between({0.75, 0.25, height}, {0.75, 0.5, height}, {1, 0, 0}, 150);
  port.gap_m = gap_m;
  return {.arrays = {array_of(mesh, {port})}, .stack = {.bodies = std::move(bodies)}};
}

/// A dipole of 0.8 m in a ball of 0.8 m radius, so that the field on the surface is smooth.
Model dipole_in_ball(const Body& body) {
  Model model = strip_dipole(0.8, 0.2, 4);
  model.arrays[0].kinds[0].ports[0].load.resistance_ohm = 300;
  Mesh& mesh = model.arrays[0].meshes[0].mesh;
  mesh.faces.assign(mesh.triangles.size(), {1, 1});
  add_sphere(mesh, 0.8, 6, {Face::air, 1, false});
  model.stack.bodies = {body};
  return model;
}

TEST(Bodies, OfAirChangeNothing) {
  Model bare = strip_dipole(0.8, 0.2, 4);
  bare.arrays[0].kinds[0].ports[0].load.resistance_ohm = 300;
  EXPECT_LT(largest_difference(s_of(dipole_in_ball({})), s_of(bare)), 1e-4);
}

/// At a rim of metal the field on the surface is singular, and the error goes as the edges' length.
TEST(Bodies, OfAirUnderAGapChangeNothingInTheLimit) {
  const auto change = [&](double side) {
    return s_of(bar({{}}, 0.5, side, 0.5))(0, 0) - s_of(bar({}, 0.5, side, 0.5))(0, 0);
  };
  const Complex coarse = change(0.25), fine = change(0.125);
  EXPECT_LT(std::abs(2.0 * fine - coarse), 0.2 * std::abs(coarse));
}

TEST(Bodies, CutInTwoEqualThemselves) {
  const Body body{.permittivity = {4, -0.1}};
  const Matrix whole = s_of(bar({body}, 0.5, 0.125, 0.25));
  EXPECT_LT(largest_difference(whole, s_of(bar({body, body}, 0.5, 0.125, 0.25))), 0.01);
  EXPECT_GT(largest_difference(whole, s_of(bar({}, 0.5, 0.125, 0.25))), 0.2);
}

TEST(Bodies, RadiateWhatTheyAccept) {
  const Structure structure =
      structure_of(dipole_in_ball({.permittivity = 3, .permeability = 1.5}));
  const Answer answer = solve(structure);
  const SphereGrid grid(bounds_of(structure), frequency_hz, structure.stack);
  const FarFields samples =
      far_fields(structure, frequency_hz, answer.currents, grid.sample_directions());
  EXPECT_NEAR(SpherePattern(grid, samples, 0).radiated_power() / (1 - std::norm(answer.s(0, 0))), 1,
              2e-3);
}

TEST(Bodies, GiveADeltaGapOnTheirSurfaceALength) {
  const Body body{.permittivity = 4};
  Listener listener;
  EXPECT_EQ(build_structure(bar({body}, 0.25, 0.25), listener).ports.at(0).length_m, 0);
  EXPECT_TRUE(listener.notes.empty());
  EXPECT_NEAR(build_structure(bar({body}, 0.5, 0.25), listener).ports.at(0).length_m, 0.125, 1e-9);
  EXPECT_EQ(listener.notes.size(), 1);
}

/// A board of two bodies, side by side, that runs through the walls along x, on a lattice of 1 m.
/// On top a patch, with a fin in the board, lies on both. The walls pass `shift` quarters along, so
/// that they meet in turn the port, the metal's rim, the fin and bare board.
Model board(int shift, bool has_ground, Site count) {
  const auto phase = [&](Vec3 r) { return std::fmod(r.x + 1 + 0.25 * shift, 1); };
  Mesh mesh = voxel_mesh(
      {-0.25, 0, 0}, 0.25, {6, 2, 1},
      [&](Vec3 r) {
        const bool inside = within(r.x, -0.25, 1.25) && within(r.y, 0, 0.5) && r.z < 0.25 &&
                            (has_ground || r.z > 0);
        return !inside ? 0 : r.y < 0.25 ? 1 : 2;
      },
      [&](Vec3 r) {
        return (within(r.z, 0.25, 0.25) && within(phase(r), 0.25, 0.75)) ||
               (within(phase(r), 0.75, 0.75) && r.y < 0.25);
      });
  if (has_ground) {
    std::vector<int> above;
    for (int t = 0; t < std::ssize(mesh.triangles); ++t) {
      if (mesh.triangle(t).centroid().z > 0) above.push_back(t);
    }
    mesh = submesh(mesh, above);
  }
  const double x = std::fmod(1.5 - 0.25 * shift, 1);
  PortSpec port = port_between({x, 0, 0.25}, {x, 0.5, 0.25}, {1, 0, 0}, 100);
  port.gap_m = 0.5;
  return {
      .arrays = {array_of(mesh, {port}, Lattice{}, count)},
      .stack = {
          has_ground, {}, {{.permittivity = {3, -0.2}}, {.permittivity = 2, .permeability = 1.5}}}};
}

TEST(Bodies, ThroughTheWallsEqualTheirWeldedMesh) {
  for (int shift = 0; shift < 4; ++shift) {
    SCOPED_TRACE(shift);
    const Model model = board(shift, shift % 2 == 1, {2, 1});
    const Structure array = structure_of(model);
    EXPECT_EQ(array.stack.bodies[0].runs, (std::array{true, false}));
    std::vector<PortSpec> ports(2, model.arrays[0].kinds[0].ports[0]);
    for (Vec3& end : ports[1].segments[0]) end.x += 1;
    const Structure one =
        structure_of({.arrays = {array_of(welded_mesh(array), ports)}, .stack = model.stack});
    EXPECT_LT(
        largest_difference(solve(array, Method::dense, 1e-6).s, solve(one, Method::dense, 1e-6).s),
        2e-6);
  }
}

TEST(Bodies, AreSolvedAlikeByEverySolver) {
  Model model = board(2, true, {3, 2});
  std::vector<PortSpec>& ports = model.arrays[0].kinds[0].ports;
  ports.push_back(ports[0]);
  ports[1].numbered = false;
  ports[1].load = {.resistance_ohm = 20, .inductance_h = 1e-7};
  model.arrays[0].metal.conductivity_s_m = 1e4;
  const Structure structure = structure_of(model);
  const Answer exact = solve(structure, Method::dense, 1e-6);
  for (const Method method : {Method::rybicki, Method::direct, Method::gmres}) {
    const Answer answer = solve(structure, method);
    EXPECT_LT(largest_difference(answer.s, exact.s), answer.error_estimate) << name_of(method);
    EXPECT_LT(largest_difference(answer.s, transposed(answer.s.view())), 2 * answer.error_estimate);
  }
}

TEST(Bodies, HaveTheSameDistantBlocksByEquivalentPoints) {
  for (const bool has_ground : {false, true}) {
    const Structure structure = structure_of(board(2, has_ground, {4, 3}));
    const auto source = medium_at(structure.stack, frequency_hz)->impedance_blocks(structure, 1e-8);
    const std::vector<Coupling> couplings{{0, 0, {3, 0}}, {0, 0, {1, 2}}, {0, 1, {3, 0}}};
    const auto factors = source->factored(couplings, 1e-7);
    for (const Coupling& coupling : couplings) {
      const Matrix whole = source->block(coupling, nullptr);
      const Matrix fast = times_real(factors->fields(coupling, factors->weights(coupling.column)),
                                     factors->weights(coupling.row));
      EXPECT_LT(largest_difference(transposed(fast.view()), whole),
                2e-5 * largest_difference(whole, Matrix(whole.rows(), whole.cols())));
    }
  }
}

TEST(Bodies, ThatAMapLeavesOpenAreRefused) {
  Model model = board(0, false, {3, 1});
  model.arrays[0].cell_kinds = {0, ArraySpec::no_cell, 0};
  expect_error([&] { return structure_of(model); }, {"is open at the edge from (1, "});
}

TEST(CurlMoments, BySubtractionEqualThoseOfTheFixedRules) {
  const Complex lossy(1.2, -0.05);
  const Triangle first{{Vec3{0, 0, 0}, Vec3{0.5, 0, 0}, Vec3{0.2, 0.4, 0}}};
  for (const double size : {0.8, 1.3}) {  // either triangle is the larger
    for (int shared = 0; shared < 3; ++shared) {
      Triangle second{{Vec3{0.1, -0.1, 0.3}, Vec3{0.5, -0.2, 0.2}, size * Vec3{0.1, -0.2, 0.5}}};
      std::copy_n(first.corners.begin(), shared, second.corners.begin());
      const CurlMoments fixed =
          shared == 0
              ? product_curl_moments(first, second, triangle_rule(30), lossy, true)
              : touching_curl_moments(first, second, touching_rule(shared, 6, 10), lossy, true);
      CurlMoments moments = singular_moments(first, second, lossy.real(), 1e-7, true);
      moments.add(remainder_curl_moments(first, second, triangle_rule(30), lossy, true), 1);
      moments.add(fixed, -1);
      EXPECT_LT(moments.size(0.3, 0.3), 3e-7 * fixed.size(0.3, 0.3)) << shared;
    }
  }
}

}  // namespace
}  // namespace ninefold::test
