#include <gtest/gtest.h>

#include <random>

#include "lattice/gap_fitting.hpp"
#include "lattice/grader.hpp"
#include "lattice/sample_model.hpp"
#include "support/graded.hpp"
#include "support/messages.hpp"

namespace ninefold::test {
namespace {

/// The area of all parts, and the length of their edges on which no function lives.
std::array<double, 2> area_and_rim(const Structure& structure) {
  std::array<double, 2> sums{};
  const auto joints = structure.dofs.joint_table();
  for (const Part& part : structure.parts) {
    const Component& component = structure.component_of(part);
    std::vector<bool> is_rim(3 * component.mesh.triangles.size(), true);
    for (Index f = part.first; const auto [plus, minus] : component.basis.functions) {
      const std::vector<Index>* joint = joints[f++];
      if (joint == nullptr || joint->size() > 1) is_rim[plus] = false;
      if (minus != RwgFunction::none) is_rim[minus] = false;
    }
    for (std::size_t corner = 0; corner < is_rim.size(); ++corner) {
      const Triangle triangle = component.mesh.triangle(corner / 3);
      sums[0] += triangle.area() / 3;
      sums[1] += is_rim[corner] ? triangle.side(static_cast<int>(corner % 3)) : 0;
    }
  }
  return sums;
}

void expect_same_metal(const Model& coarse, const Model& fine) {
  const auto expected = area_and_rim(structure_of(coarse)),
             found = area_and_rim(structure_of(fine));
  EXPECT_NEAR(found[0], expected[0], 1e-9 * expected[0]);
  EXPECT_NEAR(found[1], expected[1], 1e-9 * expected[1]);
  EXPECT_GT(triangle_count(fine), 2 * triangle_count(coarse));
}

Model without_ports(Model model) {
  for (ArraySpec& array : model.arrays) array.kinds[0].ports.clear();
  return model;
}

TEST(Grading, KeepsTheMetalAndItsJointsInArraysOfAnyCount) {
  for (unsigned seed = 1; seed <= 12; ++seed) {
    SCOPED_TRACE(seed);
    Model coarse = without_ports(random_model(seed)), fine = graded_at_random(coarse, seed);
    expect_same_metal(coarse, fine);
    coarse.arrays[0].count = fine.arrays[0].count = {4, 3};
    expect_same_metal(coarse, fine);
  }
}

TEST(Grading, KeepsTrianglesThatReachOverAWallInTheirCell) {
  Mesh mesh;
  add_sheet(mesh, {-0.05, 0.2, 0}, {1, 0, 0}, {0, 0.5, 0}, 3, 2);
  const Model coarse{.arrays = {array_of(mesh, {}, Lattice{}, {3, 2})}};
  expect_same_metal(coarse, graded_at_random(coarse, 1));
}

TEST(Grading, KeepsArraysJoinedThatTouch) {
  Mesh plate, fin;
  add_sheet(plate, {0, 0, 0}, {1, 0, 0}, {0, 1, 0}, 4, 4);
  add_sheet(fin, {1.25, 0.5, 0}, {0.5, 0, 0}, {0, 0, 0.5}, 2, 2);
  const Model coarse{.arrays = {array_of(plate, {}, Lattice{}, {2, 1}), array_of(fin)}};
  expect_same_metal(coarse, graded_at_random(coarse, 2));
}

TEST(Grading, SplitsLongEdgesAndRefusesTooManyTriangles) {
  Mesh mesh;
  add_sheet(mesh, {}, {7, 0, 0}, {0, 3, 0}, 1, 1);
  const Model model{.arrays = {array_of(mesh)}};
  Observer silent;
  const Grader grader(fit_gaps(model, silent), 0.5, 10'000);
  const Mesh& fine = grader.model().arrays[0].meshes[0].mesh;
  for (const Edge& edge : find_edges(fine))
    EXPECT_LE(norm(fine.vertices[edge.ends[0]] - fine.vertices[edge.ends[1]]), 0.5);
  expect_same_metal(model, grader.model());
  expect_error([&] { return Grader(fit_gaps(model, silent), 0.05, 1000); }, {"limit of 1000"});
}

TEST(Grading, NewVerticesFollowTheCurveOfARim) {
  constexpr int sides = 12;
  const auto on_circle = [](double i) {
    return Vec3{std::cos(2 * pi * i / sides), std::sin(2 * pi * i / sides), 0};
  };
  Mesh disc;
  for (int i = 0; i < sides; ++i) {
    disc.vertices.push_back(on_circle(i));
    disc.triangles.push_back({i, (i + 1) % sides, sides});
    disc.bulges[ends_of(i, (i + 1) % sides)] =
        on_circle(i + 0.5) - (on_circle(i) + on_circle(i + 1)) / 2;
  }
  disc.vertices.emplace_back();
  const Model fine = graded_at_random({.arrays = {array_of(disc)}}, 3, 0.2);
  const Mesh& mesh = fine.arrays[0].meshes[0].mesh;
  for (const auto& [ends, corners] : find_edges(mesh)) {
    EXPECT_GT(mesh.triangle(corners[0] / 3).span().z, 0);
    if (corners.size() == 1) {
      EXPECT_NEAR(norm(mesh.vertices[ends[0]]), 1, 2e-4);
    }
  }
  // The twelve triangles have an area of 3.
  EXPECT_NEAR(area_and_rim(structure_of(fine))[0], pi, 0.01);
}

TEST(Grading, AGapThatIsTypedShortOfTheRimStillCutsItsThinnestLayer) {
  Model model = strip_dipole(1, 0.1, 10);
  PortSpec& port = model.arrays[0].kinds[0].ports[0];
  port.gap_m = 0.1;
  for (Vec3& end : port.segments[0]) end = 0.99 * end;
  Observer silent;
  const Model fitted = fit_gaps(model, silent).model();
  for (const Vec3 end : fitted.arrays[0].kinds[0].ports[0].segments[0])
    EXPECT_GE(std::abs(end.x), 0.05);
}

TEST(Grading, ADefaultGapIsHalvedUntilItFits) {
  Model model = strip_dipole(0.3, 1, 2);
  PortSpec& port = model.arrays[0].kinds[0].ports[0];
  port.gap_m = 0.5;
  port.has_default_gap = true;
  Listener listener;
  EXPECT_EQ(build_structure(model, listener).ports[0].length_m, 0.25);
  ASSERT_EQ(listener.notes.size(), 1);
  EXPECT_NE(listener.notes[0].find("0.25 m long"), std::string::npos);
}

TEST(SampleModel, HasFewCellsAndEveryKindOfThem) {
  Model model = connected_array({9, 1});
  EXPECT_EQ(sample_of(model, 2).arrays[0].count, (Site{2, 1}));
  ArraySpec& array = model.arrays[0];
  array.count = {9, 9};
  array.kinds.emplace_back();
  array.cell_kinds.assign(81, 0);
  array.cell_kinds[0] = ArraySpec::no_cell;
  array.cell_kinds[2 + 9 * 6] = 1;
  const std::vector<int> kinds = sample_of(model, 2).arrays[0].cell_kinds;
  EXPECT_LE(kinds.size(), 25);
  for (const int kind : {ArraySpec::no_cell, 0, 1}) EXPECT_GT(std::ranges::count(kinds, kind), 0);
}

}  // namespace
}  // namespace ninefold::test
