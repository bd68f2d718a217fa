#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "support/messages.hpp"
#include "support/models.hpp"

namespace ninefold::test {
namespace {

void expect_refusal(const Model& model, const std::vector<std::string>& words) {
  expect_error([&] { return structure_of(model); }, words);
}

Model plate_with_port(Vec3 from, Vec3 to, Vec3 direction, Site count = {2, 2}) {
  Mesh mesh;
  add_sheet(mesh, {0, 0.25, 0}, {1, 0, 0}, {0, 0.5, 0}, 2, 2);
  return {.arrays = {array_of(mesh, {port_between(from, to, direction)}, Lattice{}, count)}};
}

TEST(Refusal, WallVerticesThatDoNotMatch) {
  Model model = plate_with_port({0.5, 0.25, 0}, {0.5, 0.75, 0}, {1, 0, 0});
  for (Vec3& vertex : model.arrays[0].meshes[0].mesh.vertices) {
    if (vertex == Vec3{1, 0.5, 0}) vertex.y = 0.55;
  }
  expect_refusal(model, {"do not match", "case.toml:3", "cell.msh", "(1, 0.55, 0) m"});
  model.arrays[0].meshes[0].origin = TemplateMesh::step_file;
  expect_refusal(model, {"do not match", "the same density"});
  // With one column, the two walls never meet.
  model.arrays[0].count = {1, 3};
  EXPECT_EQ(structure_of(model).ports.size(), 3U);
}

TEST(Refusal, PortOnNoEdgeNamesTheNearest) {
  expect_refusal(plate_with_port({0.45, 0.25, 0}, {0.45, 0.5, 0}, {1, 0, 0}),
                 {"nearest", "port[1]", "(0.5, 0.25, 0) m to (0.5, 0.5, 0) m"});
}

TEST(Refusal, PortOnARim) {
  expect_refusal(plate_with_port({0, 0.25, 0}, {0.5, 0.25, 0}, {0, 1, 0}), {"rim"});
}

TEST(Refusal, DirectionAlongTheGap) {
  expect_refusal(plate_with_port({0.5, 0.25, 0}, {0.5, 0.75, 0}, {0, 1, 0}), {"direction"});
}

TEST(Refusal, PortsOnOppositeWallsThatMeet) {
  Model model = plate_with_port({0, 0.25, 0}, {0, 0.75, 0}, {1, 0, 0});
  model.arrays[0].kinds[0].ports.push_back(port_between({1, 0.25, 0}, {1, 0.75, 0}, {-1, 0, 0}));
  expect_refusal(model, {"shares an edge"});
}

TEST(Refusal, ArraysOnTopOfEachOtherOrOnOtherLattices) {
  Model model = connected_array({2, 2});
  model.arrays.push_back(model.arrays[0]);
  expect_refusal(model, {"twice", "overlap"});
  model.arrays[1].position = {0, 0, 2};
  model.arrays[1].lattice->a.x = 1.5;
  expect_refusal(model, {"lattice differs"});
}

TEST(Refusal, ARowAndAColumnThatRunTheSameWay) {
  Model model = connected_array({2, 1});
  model.arrays.push_back(connected_array({1, 2}).arrays[0]);
  model.arrays[1].lattice = Lattice{{0, 1, 0}, {1, 0, 0}};
  model.arrays[1].position = {0, 0, 2};
  expect_refusal(model, {"lattice differs"});
}

TEST(Refusal, MeshOutsideTheCell) {
  Model model = connected_array({2, 2});
  model.arrays[0].cell_origin = {5, 0, 0};
  expect_refusal(model, {"no triangle", "cell_origin"});
}

TEST(Refusal, TooManyCells) { expect_refusal(connected_array({2000000, 2000000}), {"limit"}); }

TEST(Port, ThatEndsWithinAnEdgeIsWarnedOfOnce) {
  Listener listener;
  const auto edges_up_to = [&](double y) {
    const Model model = plate_with_port({0.5, 0.25, 0}, {0.5, y, 0}, {1, 0, 0});
    return build_structure(model, listener).ports.front().edges;
  };
  EXPECT_EQ(edges_up_to(0.9), 2);
  EXPECT_TRUE(listener.warnings.empty());
  EXPECT_EQ(edges_up_to(0.501), 1);
  ASSERT_EQ(listener.warnings.size(), 1U);
  EXPECT_NE(listener.warnings[0].find("ends inside metal"), std::string::npos);
  listener.warnings.clear();
  EXPECT_EQ(edges_up_to(0.7), 1);
  ASSERT_EQ(listener.warnings.size(), 1U);
  EXPECT_NE(listener.warnings[0].find("(0.5, 0.75, 0) m"), std::string::npos);
}

TEST(WallPort, IsMissingWhereTheMetalEndsWhichIsSaidOnce) {
  Listener listener;
  const Structure structure =
      build_structure(plate_with_port({1, 0.25, 0}, {1, 0.75, 0}, {1, 0, 0}, {3, 2}), listener);
  EXPECT_EQ(listener.notes.size(), 1U);
  ASSERT_EQ(structure.ports.size(), 4U);
  EXPECT_EQ(structure.ports[2].cell, (Site{0, 1}));
  EXPECT_EQ(structure.ports[2].edges, 2);
  EXPECT_LT(norm(structure.ports[2].position - Vec3{1, 1.5, 0}), 1e-12);
}

}  // namespace
}  // namespace ninefold::test
