#include <fmt/format.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "case/element_input.hpp"

namespace ninefold {
namespace {

constexpr double mm = 1e-3;
const MeshingFrame lone{.unit_m = mm, .highest_frequency_hz = 7.5e9, .will_be_refined = true};

/// The STEP file that the gmsh program makes of a script.
std::string step_of(const std::string& script) {
  const auto folder = std::filesystem::temp_directory_path() / fmt::format("bulges-{}", getpid());
  std::filesystem::create_directories(folder);
  std::ofstream(folder / "a.geo") << "SetFactory(\"OpenCASCADE\");\n" << script << '\n';
  const std::string line =
      fmt::format("cd '{}' && HOME=. gmsh -0 a.geo -o a.step > log", folder.string());
  EXPECT_EQ(std::system(line.c_str()), 0);  // NOLINT(bugprone-command-processor)
  std::stringstream text;
  text << std::ifstream(folder / "a.step").rdbuf();
  std::filesystem::remove_all(folder);
  return text.str();
}

Mesh mesh_of(const std::string& step, const MeshingFrame& frame = lone) {
  Observer silent;
  std::vector<Segment> feeds;
  const Table array = Table::parse("", "case.toml");
  Model model;
  ArrayBodies bodies(array, model);
  return read_step(step, "a.step", {}, feeds, array, frame, bodies, silent).mesh.mesh;
}

Segment chord_of(const Mesh& mesh, std::array<int, 2> ends) {
  return {mesh.vertices[ends[0]], mesh.vertices[ends[1]]};
}

/// Where a new vertex on this edge belongs.
Vec3 midway(const Mesh& mesh, std::array<int, 2> ends) {
  const auto [from, to] = chord_of(mesh, ends);
  const Vec3 bulge = mesh.bulges.contains(ends) ? mesh.bulges.at(ends) : Vec3{};
  EXPECT_NEAR(dot(bulge, unit(to - from)), 0, 1e-12);
  return (from + to) / 2 + bulge;
}

TEST(Bulges, ReachASphereFromEveryEdgeAndLeaveTheMeshAsItWas) {
  const std::string step = step_of("Sphere(1) = {0, 0, 0, 8};");
  const Mesh mesh = mesh_of(step);
  for (const Edge& edge : find_edges(mesh))
    EXPECT_NEAR(norm(midway(mesh, edge.ends)), 8 * mm, 1e-8);
  MeshingFrame plain = lone;
  plain.will_be_refined = false;
  const Mesh flat = mesh_of(step, plain);
  EXPECT_TRUE(flat.bulges.empty());
  EXPECT_EQ(flat.triangles, mesh.triangles);
  EXPECT_TRUE(flat.vertices == mesh.vertices);
}

TEST(Bulges, AreOnlyOnTheRimOfADisc) {
  const Mesh mesh = mesh_of(step_of("Disk(1) = {0, 0, 0, 8};"));
  for (const Edge& edge : find_edges(mesh)) {
    ASSERT_EQ(mesh.bulges.contains(edge.ends), edge.corners.size() == 1);
    if (edge.corners.size() > 1) continue;
    EXPECT_NEAR(norm(midway(mesh, edge.ends)), 8 * mm, 1e-8);
  }
}

TEST(Bulges, FollowACylinderAndAreEqualInOppositeWalls) {
  MeshingFrame frame = lone;
  frame.lattice = Lattice{{20 * mm, 0, 0}, {0, 20 * mm, 0}};
  const Mesh mesh = mesh_of(step_of("Cylinder(1) = {-3, 10, 0, 27, 0, 0, 4};"), frame);
  const auto radius = [](Vec3 point) { return std::hypot(point.y - 10 * mm, point.z); };
  std::array<std::map<std::array<double, 2>, Vec3>, 2> in_wall;  // by the edge's middle
  for (const Edge& edge : find_edges(mesh)) {
    const auto [from, to] = chord_of(mesh, edge.ends);
    const bool in_cap = std::abs(from.x - to.x) < 1e-9 && std::abs(from.x - 10.5 * mm) > 13.4 * mm;
    if (in_cap) continue;
    EXPECT_NEAR(radius(midway(mesh, edge.ends)), 4 * mm, 1e-8);
    for (const int wall : {0, 1}) {
      if (std::max(std::abs(from.x - wall * 20 * mm), std::abs(to.x - wall * 20 * mm)) > 1e-9)
        continue;
      in_wall[wall][{from.y + to.y, from.z + to.z}] = mesh.bulges.at(edge.ends);
    }
  }
  EXPECT_GE(in_wall[0].size(), 10);
  EXPECT_TRUE(in_wall[0] == in_wall[1]);
}

TEST(Bulges, FollowTheTaperOfAVivaldi) {
  MeshingFrame frame = lone;
  frame.lattice = Lattice{{20 * mm, 0, 0}, {0, 20 * mm, 0}};
  const auto make = [&](const std::string& keys) {
    Observer silent;
    const Table table = Table::parse("element = {type = 'vivaldi'" + keys + "}", "case.toml");
    Model model;
    ArrayBodies bodies(table, model);
    return read_element(table.at("element"), frame, bodies, silent).mesh.mesh;
  };
  const Mesh mesh = make("");
  EXPECT_GE(mesh.bulges.size(), 16);
  for (const auto& [ends, bulge] : mesh.bulges) {
    const Vec3 point = midway(mesh, ends) / mm;
    const double opening = std::expm1(2 * (point.z - 9) / 31) / std::expm1(2);
    EXPECT_NEAR(2 * std::abs(point.x - 10), std::lerp(0.4, 18, opening), 2e-3);
  }
  EXPECT_TRUE(make(", bare = true").bulges.empty());
}

}  // namespace
}  // namespace ninefold
