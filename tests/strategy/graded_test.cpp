// Every solver on a mesh with layers of slivers, and with a finite gap across a wall.
#include <gtest/gtest.h>

#include "strategy/strategy.hpp"
#include "support/graded.hpp"
#include "support/matrices.hpp"
#include "support/messages.hpp"
#include "support/systems.hpp"

namespace ninefold::test {
namespace {

constexpr double frequency_hz = 0.4 * speed_of_light;

/// Strips that run through the walls, each with a load.
Model strips(Site count) {
  Mesh mesh;
  add_sheet(mesh, {0, 0.4, 0}, {1, 0, 0}, {0, 0.2, 0}, 4, 1);
  PortSpec port = port_between({1, 0.4, 0}, {1, 0.6, 0}, {1, 0, 0}, 200),
           load = port_between({0.5, 0.4, 0}, {0.5, 0.6, 0}, {1, 0, 0}, 30);
  port.gap_m = load.gap_m = 0.5;
  load.numbered = false;
  return {.arrays = {array_of(mesh, {port, load}, Lattice{}, count)}};
}

TEST(GradedMesh, EverySolverHoldsItsTolerance) {
  const Structure structure = structure_of(graded_at_random(strips({4, 2}), 1, 10, 0, 3));
  std::vector<double> lengths;
  const Mesh& mesh = structure.components[0].mesh;
  for (const Edge& edge : find_edges(mesh))
    lengths.push_back(norm(mesh.vertices[edge.ends[0]] - mesh.vertices[edge.ends[1]]));
  ASSERT_GT(std::ranges::max(lengths), 100 * std::ranges::min(lengths));

  const Matrix exact = exact_scattering(structure, frequency_hz);
  for (const double tolerance : {1e-3, 1e-5}) {
    for (const auto& [method, reduces] : {std::pair(Method::dense, false),
                                          {Method::rybicki, false},
                                          {Method::gmres, false},
                                          {Method::direct, false},
                                          {Method::direct, true}}) {
      SCOPED_TRACE(testing::Message() << name_of(method) << reduces << ' ' << tolerance);
      Listener listener;
      FrequencySolver solver(structure, frequency_hz, {method, tolerance, 0, reduces}, exact.rows(),
                             listener);
      const double error = largest_difference(solver.solve_ports(0, exact.rows()), exact);
      EXPECT_LE(error, solver.statistics().error_estimate);
      EXPECT_LE(solver.statistics().error_estimate, tolerance);
      if (tolerance == 1e-3) {
        EXPECT_EQ(listener.notes, std::vector<std::string>());
      }
    }
  }
}

}  // namespace
}  // namespace ninefold::test
