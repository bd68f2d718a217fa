#include "files/formats/templates.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include "support/messages.hpp"

namespace ninefold {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view strip = R"($MeshFormat
2.2 0 8
$EndMeshFormat
$Nodes
5
1 0.1 0 0
2 30 0 0
3 30 7 0
4 0.1 7 0
5 15.123456789012345 3.3 0
$EndNodes
$Elements
6
1 2 2 1 1 1 2 5
2 2 2 1 1 2 3 5
3 2 2 1 1 3 4 5
4 2 2 1 1 4 1 5
5 1 2 7 7 1 5
6 1 2 7 7 5 4
$EndElements
)";

constexpr std::string_view every_key = R"(
unit = "in"
frequency = {start = "1 GHz", stop = 3e9, count = 5}
mesh.tolerance = 0.04
far_field.theta = {start = 0, stop = 90, step = 0.5}
excitation = [{name = "a\"\\\nµ", weights = "w.csv"}, {steer = {theta = 20}, currents = true}]
[[array]]
name = "../a \"b\""
mesh = "strip.msh"
mesh_unit = "mm"
lattice = [[2, 0], [0.3, 1.7]]
cell_origin = [-0.1, -0.2]
position = [1, 2, 3]
conductivity = 5.81234567e7
map = ["Xd.", "gdX"]
port = [{group = 7, direction = [1, 1, 0], impedance = [50, -20]},
        {name = "port1", from = [1, 0, 0], to = [1, 0.2, 0], direction = [1, 0, 0], load = "open"}]
cell.d.port = [{load = "terminated"}, {name = "port1", gap = 0.01, load = "short"}]
cell.g.mesh = "strip.msh"
cell.g.port = {group = 7, direction = [1, 0, 0], load = {resistance = 3, capacitance = "1 pF", parallel = true}}
[[array]]
mesh = "strip.msh"
mesh_unit = "mm"
surface_impedance = [0.02, 0.03]
)";

void expect_near(Vec3 point, Vec3 wanted) { EXPECT_LT(norm(point - wanted), 1e-15); }

void expect_same(const PortSpec& port, const PortSpec& wanted) {
  EXPECT_TRUE(port.load == wanted.load);
  EXPECT_EQ(port.numbered, wanted.numbered);
  EXPECT_NEAR(port.gap_m.value_or(0), wanted.gap_m.value_or(1), 1e-15);
  expect_near(port.direction, wanted.direction);
  ASSERT_EQ(port.segments.size(), wanted.segments.size());
  for (std::size_t i = 0; i < port.segments.size(); ++i) {
    for (const int end : {0, 1}) expect_near(port.segments[i][end], wanted.segments[i][end]);
  }
}

void expect_same(const ArraySpec& array, const ArraySpec& wanted) {
  EXPECT_EQ(array.name, wanted.name);
  EXPECT_EQ(array.cell_kinds, wanted.cell_kinds);
  EXPECT_EQ(array.metal.surface_impedance(1e9), wanted.metal.surface_impedance(1e9));
  expect_near(array.lattice.value_or(Lattice{}).offset(array.count),
              wanted.lattice.value_or(Lattice{}).offset(wanted.count));
  expect_near(array.cell_origin, wanted.cell_origin);
  expect_near(array.position, wanted.position);
  ASSERT_EQ(array.kinds.size(), wanted.kinds.size());
  for (std::size_t k = 0; k < array.kinds.size(); ++k) {
    const CellKind &kind = array.kinds[k], &wanted_kind = wanted.kinds[k];
    ASSERT_EQ(kind.mesh, wanted_kind.mesh);
    const Mesh &mesh = array.meshes[kind.mesh].mesh, &wanted_mesh = wanted.meshes[kind.mesh].mesh;
    ASSERT_EQ(mesh.triangles, wanted_mesh.triangles);
    for (std::size_t i = 0; i < mesh.vertices.size(); ++i)
      expect_near(mesh.vertices[i], wanted_mesh.vertices[i]);
    ASSERT_EQ(kind.ports.size(), wanted_kind.ports.size());
    for (std::size_t i = 0; i < kind.ports.size(); ++i)
      expect_same(kind.ports[i], wanted_kind.ports[i]);
  }
}

TEST(SavedTemplates, AreTheSameCaseWithoutItsMeshTolerance) {
  Files files;
  files.supply("strip.msh", std::string(strip));
  files.supply("w.csv", "re,im\n1,0\n0,1\n");
  test::Listener listener;
  const Case input = parse_case(every_key, "case.toml", files, listener);
  const fs::path folder = fs::temp_directory_path() / fmt::format("templates-{}", getpid());
  write_templates(input.model, input, folder);
  const Case again = read_case(folder / templates_folder_name / "case.toml", listener);
  fs::remove_all(folder);

  EXPECT_FALSE(again.mesh_tolerance);
  EXPECT_DOUBLE_EQ(again.solver.tolerance, 2e-3);
  EXPECT_EQ(again.request.frequencies.values_hz, input.request.frequencies.values_hz);
  EXPECT_EQ(again.request.far_field.angles.theta_deg, input.request.far_field.angles.theta_deg);
  ASSERT_EQ(again.request.excitations.size(), 2);
  EXPECT_EQ(again.request.excitations[0].name, input.request.excitations[0].name);
  EXPECT_EQ(std::get<Weights>(again.request.excitations[0].source).values.at(1), Complex(0, 1));
  EXPECT_TRUE(again.request.excitations[1].currents);
  ASSERT_EQ(again.model.arrays.size(), 2);
  for (const int array : {0, 1}) expect_same(again.model.arrays[array], input.model.arrays[array]);
}

}  // namespace
}  // namespace ninefold
