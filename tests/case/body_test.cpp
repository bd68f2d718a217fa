#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <random>

#include "analysis/doctor.hpp"
#include "analysis/survey.hpp"
#include "case/case.hpp"
#include "files/formats/templates.hpp"
#include "support/messages.hpp"

namespace ninefold {
namespace {

constexpr double mm = 1e-3;

/// A Gmsh 2.2 file of unit squares, each of two triangles that wind at random. Squares in one place
/// are one, in several groups.
class Squares {
 public:
  /// `low` and `high` are alike along one axis.
  Squares& plate(const std::string& group, Vec3 low, Vec3 high) {
    const std::array<Vec3, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    const int normal = low.x == high.x ? 0 : low.y == high.y ? 1 : 2;
    const Vec3 u = axes[(normal + 1) % 3], v = axes[(normal + 2) % 3];
    const std::size_t number = groups_.emplace(group, groups_.size() + 1).first->second;
    for (int i = 0; i < dot(high - low, u); ++i) {
      for (int j = 0; j < dot(high - low, v); ++j) {
        const Vec3 at = low + i * u + j * v;
        for (const Vec3 side : {u, v}) {
          std::array corners{node(at), node(at + side), node(at + u + v)};
          std::ranges::shuffle(corners, random_);
          elements_.push_back(
              fmt::format("{} 2 2 {} 1 {}", elements_.size() + 1, number, fmt::join(corners, " ")));
        }
      }
    }
    return *this;
  }

  Squares& sides(const std::string& group, Vec3 low, Vec3 high) {
    return plate(group, low, {low.x, high.y, high.z})
        .plate(group, {high.x, low.y, low.z}, high)
        .plate(group, low, {high.x, low.y, high.z})
        .plate(group, {low.x, high.y, low.z}, high);
  }
  Squares& lid(const std::string& group, Vec3 low, Vec3 high) {
    return sides(group, low, high).plate(group, {low.x, low.y, high.z}, high);
  }
  Squares& box(const std::string& group, Vec3 low, Vec3 high) {
    return lid(group, low, high).plate(group, low, {high.x, high.y, low.z});
  }

  [[nodiscard]] std::string text() const {
    std::string names, nodes;
    for (const auto& [name, number] : groups_) names += fmt::format("2 {} \"{}\"\n", number, name);
    for (const auto& [at, number] : nodes_)
      nodes += fmt::format("{} {}\n", number, fmt::join(at, " "));
    return fmt::format(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n{}\n{}$EndPhysicalNames\n"
        "$Nodes\n{}\n{}$EndNodes\n$Elements\n{}\n{}\n$EndElements\n",
        groups_.size(), names, nodes_.size(), nodes, elements_.size(), fmt::join(elements_, "\n"));
  }

 private:
  std::size_t node(Vec3 at) {
    return nodes_.emplace(std::array{at.x, at.y, at.z}, nodes_.size() + 1).first->second;
  }

  std::map<std::string, std::size_t> groups_;
  std::map<std::array<double, 3>, std::size_t> nodes_;
  std::vector<std::string> elements_;
  std::mt19937 random_{7};
};

std::string body(const std::string& surfaces, const std::string& keys = "permittivity = 2") {
  return fmt::format("[[array.dielectric]]\nsurfaces = [{}]\n{}\n", surfaces, keys);
}

const std::string ground = "ground = 'infinite'\n", in_mesh = "mesh = 'a.msh'\n";

/// The meshes are a.msh and b.msh.
Case case_of(const std::string& array, const std::vector<Squares>& meshes = {},
             const std::string& top = "") {
  Files files;
  for (char name = 'a'; const Squares& mesh : meshes)
    files.supply(fmt::format("{}.msh", name++), mesh.text());
  Observer silent;
  return parse_case(fmt::format("unit = 'mm'\nfrequency.values = [1e10]\n{}"
                                "excitation.plane_wave = {{theta = 0, phi = 0}}\n[[array]]\n{}",
                                top, array),
                    "case.toml", files, silent);
}

/// Each side of each triangle has the medium that `medium_at` gives for a point in millimetres.
void expect_media(const Mesh& mesh, const std::function<int(Vec3)>& medium_at) {
  ASSERT_EQ(mesh.faces.size(), mesh.triangles.size());
  for (std::size_t t = 0; t < mesh.faces.size(); ++t) {
    const Vec3 at = mesh.triangle(t).centroid() / mm, step = 0.01 * unit(mesh.triangle(t).span());
    ASSERT_EQ(mesh.faces[t].front, medium_at(at + step)) << at.x << " " << at.y << " " << at.z;
    ASSERT_EQ(mesh.faces[t].back, medium_at(at - step)) << at.x << " " << at.y << " " << at.z;
  }
}

const Mesh& mesh_of(const Case& input, int mesh = 0) {
  return input.model.arrays[0].meshes[mesh].mesh;
}

bool within(Vec3 point, Vec3 low, Vec3 high) { return distance({point, point}, {low, high}) == 0; }

double metal_area(const Mesh& mesh) {
  double sum = 0;
  for (std::size_t t = 0; t < mesh.triangles.size(); ++t)
    sum += mesh.face(t).is_metal ? mesh.triangle(t).area() / square(mm) : 0;
  return sum;
}

/// [mm^3] by Gauss's theorem on the field z, to which a floor in z = 0 and upright sides add
/// nothing.
double volume(const Mesh& mesh, int medium) {
  double sum = 0;
  for (std::size_t t = 0; t < mesh.triangles.size(); ++t) {
    const int outward = int{mesh.face(t).back == medium} - int{mesh.face(t).front == medium};
    sum += outward * mesh.triangle(t).centroid().z * mesh.triangle(t).span().z / 2;
  }
  return sum / (mm * mm * mm);
}

std::vector<std::string> flaws(const Case& input) {
  Observer silent;
  std::vector<std::string> kinds;
  for (const Finding& finding : diagnose(input.model, build_structure(input.model, silent)))
    kinds.push_back(finding.kind);
  return kinds;
}

/// A core in a block, flush with its top; a second block beside it; a patch on the core; and a
/// strip that runs from the core through both blocks into the air.
Squares cluster() {
  return Squares()
      .box("block", {0, 0, 0}, {3, 3, 3})
      .box("core", {1, 1, 1}, {2, 2, 3})
      .box("side", {3, 0, 0}, {4, 3, 3})
      .plate("patch", {1, 1, 3}, {2, 2, 3})
      .plate("strip", {1, 1, 2}, {5, 2, 2});
}

int medium_of_cluster(Vec3 p) {
  return within(p, {1, 1, 1}, {2, 2, 3}) ? 2
         : within(p, {}, {3, 3, 3})      ? 1
         : within(p, {}, {4, 3, 3})      ? 3
                                         : 0;
}

TEST(Bodies, TouchAndHoldEachOtherWhateverTheWinding) {
  const Case input = case_of(in_mesh + body("'block'") + body("2") + body("'side'"), {cluster()});
  expect_media(mesh_of(input), medium_of_cluster);
  EXPECT_NEAR(metal_area(mesh_of(input)), 5, 1e-9);
  EXPECT_TRUE(flaws(input).empty());
}

TEST(Bodies, MayNameTheSurfaceOfOneThatTheyHoldOrOfAHollow) {
  const Squares mesh = Squares()
                           .box("outer", {}, {5, 5, 5})
                           .box("middle", {1, 1, 1}, {4, 4, 4})
                           .box("inner", {2, 2, 2}, {3, 3, 3});
  const auto shells = [](std::array<int, 3> media) {
    return [=](Vec3 p) {
      for (int shell = 2; shell >= 0; --shell) {
        if (within(p, shell * Vec3{1, 1, 1}, (5 - shell) * Vec3{1, 1, 1})) return media[shell];
      }
      return 0;
    };
  };
  const auto expect = [&](const std::string& bodies, std::array<int, 3> media) {
    expect_media(mesh_of(case_of(in_mesh + bodies, {mesh})), shells(media));
  };
  expect(body("'inner'") + body("'outer'") + body("'middle'"), {2, 3, 1});
  expect(body("'outer', 'middle'") + body("'middle'") + body("'inner'"), {1, 2, 3});
  expect(body("'outer', 'middle'") + body("'inner'"), {1, 0, 2});
}

/// A board of 2 mm on the ground, round a cell of 3 mm, with a probe and a patch.
Squares board() {
  return Squares()
      .lid("board", {-1, -1, 0}, {4, 4, 2})
      .plate("probe", {1, 1, 0}, {1, 2, 2})
      .plate("patch", {1, 1, 2}, {2, 2, 2});
}

TEST(Bodies, AreClosedByTheGroundTheMarginsOrTheirRepeats) {
  const std::string cell = in_mesh + "pitch = [3, 3]\n";
  const auto slab = [](Vec3 p) { return p.z < 2 ? 1 : 0; };
  const Case finite =
      case_of(cell + "map = ['Xb', 'XX']\ncell.b.mesh = 'b.msh'\n" + body("'board'"),
              {board(), Squares().plate("board", {0, 0, 2}, {3, 3, 2})}, ground);
  expect_media(mesh_of(finite), [](Vec3 p) { return within(p, {-1, -1, 0}, {4, 4, 2}) ? 1 : 0; });
  expect_media(mesh_of(finite, 1), slab);
  EXPECT_TRUE(flaws(finite).empty());
  // Three patches, whose free edges are their three others and the probe's four.
  Observer silent;
  const ArraySurvey survey = survey_arrays(finite.model, build_structure(finite.model, silent))[0];
  EXPECT_EQ(survey.free_edges, 3 * 7);
  EXPECT_EQ(survey.body_triangles.at(1), 2 * (8 * 8 + 4 * 8 * 2));

  expect_media(mesh_of(case_of(cell + "count = 'infinite'\n" + body("'board'"), {board()}, ground)),
               slab);
  // Bars side by side, of which one face lies in the wall.
  const Squares bars = Squares()
                           .plate("a", {0, 0, 1}, {1, 3, 1})
                           .plate("b", {1, 0, 1}, {3, 3, 1})
                           .plate("both", {}, {0, 3, 1})
                           .plate("both", {1, 0, 0}, {1, 3, 1});
  expect_media(
      mesh_of(case_of(cell + "count = 'infinite'\n" + body("'a', 'both'") + body("'b', 'both'"),
                      {bars}, ground)),
      [](Vec3 p) { return p.z > 1              ? 0
                          : p.x > 0 && p.x < 1 ? 1
                                               : 2; });
}

TEST(Bodies, MayLieInTwoKindsOfCellAlone) {
  const auto half = [](double end, double low, double high) {
    return Squares()
        .plate("bar", {end, 1, 0}, {end, 2, 1})
        .plate("bar", {low, 1, 0}, {high, 1, 1})
        .plate("bar", {low, 2, 0}, {high, 2, 1})
        .plate("bar", {low, 1, 1}, {high, 2, 1});
  };
  const Case input = case_of(
      in_mesh + "pitch = [3, 3]\nmap = ['Xbc']\ncell.b.mesh = 'b.msh'\ncell.c.mesh = 'c.msh'\n" +
          body("'bar'"),
      {Squares().plate("strip", {1, 1, 0}, {1, 2, 2}), half(1, 1, 3), half(1, 0, 1)}, ground);
  expect_media(mesh_of(input, 1), [](Vec3 p) { return within(p, {1, 1, 0}, {4, 2, 1}) ? 1 : 0; });
  expect_media(mesh_of(input, 2), [](Vec3 p) { return within(p, {-1, 1, 0}, {1, 2, 1}) ? 1 : 0; });
  EXPECT_TRUE(flaws(input).empty());
}

TEST(Bodies, SurviveBeingSaved) {
  const Case input = case_of(
      in_mesh + body("'block'", "laminate = 'FR4'\nname = 'a \"b\"'") +
          body("'core'", "permittivity = 3\npermeability = 1.5\nmagnetic_loss_tangent = 1.2") +
          body("'side'"),
      {cluster()});
  const auto folder = std::filesystem::temp_directory_path() / fmt::format("bodies-{}", getpid());
  write_templates(input.model, input, folder);
  Observer silent;
  const Case again = read_case(folder / templates_folder_name / "case.toml", silent);
  std::filesystem::remove_all(folder);
  EXPECT_TRUE(mesh_of(again).faces == mesh_of(input).faces);
  const std::vector<Body>& bodies = again.model.stack.bodies;
  ASSERT_EQ(bodies.size(), 3);
  EXPECT_EQ(bodies[0].name, "a \"b\"");
  EXPECT_LT(std::abs(bodies[0].permittivity - Complex(4.4, -0.088)), 1e-14);
  EXPECT_LT(std::abs(bodies[1].permeability - Complex(1.5, -1.8)), 1e-14);
}

std::string shape(const std::string& key) {
  return fmt::format("[[array.dielectric]]\npermittivity = 2\n{}\n", key);
}

TEST(Bodies, HaveTheVolumeOfTheirShapes) {
  const Case input = case_of(shape("box = {from = [9, 9, 9], to = [-9, -9, 0]}") +
                             shape("prism = {points = [[0, 0, 9], [4, 0, 9], [4, 1, 9], [1, 1, 9], "
                                   "[1, 3, 9], [0, 3, 9]], along = [1, 0, 2]}") +
                             shape("cylinder = {from = [4, 0, 0], to = [4, 0, 5], radius = 2}") +
                             shape("sphere = {centre = [-4, 0, 4], radius = 2}"));
  const Mesh& mesh = mesh_of(input);
  EXPECT_NEAR(volume(mesh, 1) + volume(mesh, 3) + volume(mesh, 4), 18 * 18 * 9, 1e-6);
  EXPECT_NEAR(volume(mesh, 2), 6 * 2, 1e-6);
  // With 20 edges a circle, flat facets cut off 1.6 % of a cylinder, and twice that of a sphere.
  EXPECT_NEAR(volume(mesh, 3) / (pi * 4 * 5), 0.984, 0.005);
  EXPECT_NEAR(volume(mesh, 4) / (4 * pi * 8 / 3), 0.967, 0.015);
  EXPECT_EQ(metal_area(mesh), 0);
  EXPECT_TRUE(flaws(input).empty());
}

TEST(Bodies, OfElementsJoinTheMetalAndRunThroughTheWalls) {
  const std::string cell = "pitch = [12, 10]\ncell_origin = [1, 2]\n";
  const std::string patch =
      "type = 'printed-patch', length = 5, feed_width = 1, height = 0.1, margin = 2, dielectric = "
      "{laminate = 'FR4'}";
  // The board is so thin that its rim is all slivers, and a cover lies on it and on the patch.
  const Case board = case_of(
      fmt::format("{}map = ['Xb']\nelement = {{{}}}\ncell.b.element = {{{}, bare = true}}\n", cell,
                  patch, patch) +
      shape("box = {from = [3, 3, 0.1], to = [11, 11, 1.1]}"));
  EXPECT_NEAR(volume(mesh_of(board), 1), 8 * 8, 1e-6);
  EXPECT_NEAR(volume(mesh_of(board), 2), 16 * 14 * 0.1, 1e-6);
  EXPECT_NEAR(volume(mesh_of(board, 1), 2), 12 * 10 * 0.1, 1e-6);
  EXPECT_NEAR(metal_area(mesh_of(board)), 16 * 14 + 25 + 0.1, 1e-6);
  EXPECT_NEAR(metal_area(mesh_of(board, 1)), 12 * 10, 1e-6);
  EXPECT_EQ(board.model.stack.bodies.size(), 2);
  EXPECT_EQ(flaws(board), std::vector<std::string>{});

  const Case crate = case_of(cell +
                                 "count = [2, 2]\nelement = {type = 'printed-vivaldi', "
                                 "polarization = 'dual', height = 10, thickness = 1, overhang = 2}",
                             {}, ground);
  EXPECT_NEAR(volume(mesh_of(crate), 1), (16 + 14 - 1) * 10, 1e-6);
  EXPECT_EQ(flaws(crate), std::vector<std::string>{});
}

TEST(Bodies, OfOtherArraysMayNotHoldOrCrossAnything) {
  const auto with = [](const std::string& position) {
    return flaws(case_of(
        in_mesh + body("'outer', 'inner'") + "[[array]]\nmesh = 'b.msh'\nposition = " + position,
        {Squares().box("outer", {}, {9, 5, 5}).box("inner", {1, 1, 1}, {4, 4, 4}),
         Squares().plate("strip", {}, {2, 1, 0})}));
  };
  using Kinds = std::vector<std::string>;
  EXPECT_EQ(with("[1.5, 2, 2.5]"), Kinds{});  // in the hollow
  EXPECT_EQ(with("[1.5, 2, 5.01]"), Kinds{});
  EXPECT_EQ(with("[5.5, 2, 2.5]"), Kinds{"array_inside_body"});
  EXPECT_EQ(with("[-1.9, 2, 2.5]"), Kinds{"body_crossed"});
  EXPECT_EQ(with("[-2, 2, 2.5]"), Kinds{"metal_on_body"});
}

TEST(Bodies, AreRefusedWithThePlaceAndTheCause) {
  const auto expect = [](const std::string& array, const Squares& mesh,
                         const std::vector<std::string>& words, const std::string& top = "") {
    SCOPED_TRACE(array);
    test::expect_error([&] { return case_of(array, {mesh}, top); }, words);
  };
  const Squares cube = Squares().box("a", {}, {2, 2, 2});
  const auto with = [&] { return Squares(cube); };
  const std::string one = in_mesh + body("'a'"), two = one + body("'b'");
  expect(one, Squares().lid("a", {}, {1, 1, 1}),
         {"case.toml:6: array[1].dielectric[1]", "is open", "a.msh", "(0, 0, 0) mm", "ground"});
  expect(one, Squares().lid("a", {0, 0, 1}, {1, 1, 2}), {"is open", ", 1) mm"}, ground);
  expect(one, with().plate("a", {1, 0, 0}, {1, 2, 2}), {"3 of its triangles"});
  expect("pitch = [2, 3]\ncount = 'infinite'\n" + one, cube, {"no face in them"});
  expect(two, with().box("b", {1, 1, 1}, {3, 3, 3}),
         {R"("dielectric1" and "dielectric2" overlap: in a.msh, at ()"});
  expect(two, with().box("b", {}, {2, 2, 2}), {"overlap: in"});
  expect(two, with().box("b", {1.5, 0.5, 0.5}, {2.5, 1.5, 1.5}), {"overlap, or touch", "at (2, "});
  expect(one, with().plate("m", {1.5, 0.5, 0.5}, {2.5, 1.5, 0.5}), {"metal crosses", "at (2, "});
  expect(one, with().plate("m", {0.5, 0.5, 2}, {1.5, 1.5, 2}), {"metal lies on", ", 2) mm"});
  expect("metal = []\n" + one, with().plate("m", {0, 0, 3}, {1, 1, 3}),
         {"array[1].metal", "neither", "\"m\""});
  expect(in_mesh + body("'lids'"), Squares().box("lid", {}, {1, 1, 1}),
         {"no surface group", "one of \"lid\""});
  expect(in_mesh + body("'a'", "permittivity = 2\nmagnetic_loss_tangent = -1"), cube, {"gain"});
  expect(one, cube, {"[[layer]]"}, "layer = {thickness = 1, laminate = 'air'}\n");
  expect("metal = ['a']\nsurface_impedance = 2.1\n" + one, cube,
         {"surface_impedance", "limit is 2"});
  expect("metal = ['a']\nconductivity = 1e4\n" + one, cube, {"conductivity", "2.81 ohm"});
  EXPECT_NO_THROW(std::ignore = case_of("surface_impedance = 377\n" + one,
                                        {with().plate("m", {1, 0, 0}, {1, 2, 2})}));
  expect(in_mesh + body("'a'", "permittivity = 144"), cube,
         {"is 0.566 wavelengths", "in the body"});
  expect(one + "box = {from = [0, 0, 0], to = [1, 1, 1]}", cube, {"several shapes"});
  expect(shape("box = {from = [0, 0, 0], to = [1, 1, 0]}"), cube, {"flat"});
  expect(
      shape("prism = {points = [[0, 0, 0], [3, 2, 0], [3, 0, 0], [0, 1, 0]], along = [0, 0, 1]}"),
      cube, {"crosses"});
  expect(
      shape("prism = {points = [[0, 0, 0], [1, 0, 0], [1, 1, 1], [0, 1, 0]], along = [0, 0, 1]}"),
      cube, {"one plane"});
  expect(shape("box = {from = [0, 0, 0], to = [2, 2, 2]}") +
             shape("box = {from = [1, 1, 1], to = [3, 3, 3]}"),
         cube, {"overlap: in"});
  expect(in_mesh + shape("solids = [1]"), cube, {"STEP"});
  std::string many = in_mesh;
  for (int count = 0; count < 65; ++count) many += body("'a'");
  expect(many, cube, {"dielectric[65]", "limit of 64"});
}

}  // namespace
}  // namespace ninefold
