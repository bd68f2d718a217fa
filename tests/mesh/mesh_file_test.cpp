#include "mesh/mesh_file.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <filesystem>
#include <random>

#include "case/files.hpp"
#include "ninefold/errors.hpp"
#include "support/messages.hpp"

namespace ninefold {
namespace {

using namespace std::string_literals;

std::string sample(const std::string& path) { return read_file("fuzz/seeds/" + path, "", 10'000); }

/// Each holds two unit squares side by side. Gmsh 4.8 wrote all but the NASTRAN file and the last.
const std::array<std::string, 14> samples{"gmsh/text-2.2.msh",
                                          "gmsh/text-2.2-parametric.msh",
                                          "gmsh/binary-2.2-second-order.msh",
                                          "gmsh/binary-4.1.msh",
                                          "gmsh/text-4.1-parametric.msh",
                                          "stl/text.stl",
                                          "stl/binary.stl",
                                          "nastran/three-styles.nas",
                                          "gmsh/text-2.2-reversed-group.msh",
                                          "gmsh/text-4.1-partitioned.msh",
                                          "gmsh/binary-4.1-partitioned.msh",
                                          "unv/gmsh-second-order.unv",
                                          "unv/gmsh-third-order.unv",
                                          "unv/freecad-layout.unv"};

void expect_two_squares(const MeshFile& file) {
  std::vector<std::array<double, 3>> vertices;
  vertices.reserve(6);
  for (const Vec3 vertex : file.mesh.vertices) vertices.push_back({vertex.x, vertex.y, vertex.z});
  std::ranges::sort(vertices);
  const decltype(vertices) expected{{0, 0, 0}, {0, 1, 0}, {1, 0, 0},
                                    {1, 1, 0}, {2, 0, 0}, {2, 1, 0}};
  EXPECT_EQ(vertices, expected);
  ASSERT_EQ(file.mesh.triangles.size(), 4);
  for (std::size_t i = 0; i < 4; ++i) EXPECT_EQ(file.mesh.triangle(i).area(), 0.5);
  EXPECT_EQ(find_edges(file.mesh).size(), 9);
}

void expect_refusal(const std::string& bytes, const std::string& name, const std::string& words) {
  const std::string message = test::expect_error([&] { return read_mesh(bytes, name); }, {words});
  EXPECT_TRUE(message.starts_with(name)) << message;
}

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
    text.replace(at, from.size(), to);
  }
  return text;
}

std::string text_stl(const std::vector<Triangle>& triangles) {
  std::string text = "solid\n";
  for (const Triangle& triangle : triangles) {
    text += "facet normal nan nan nan\nouter loop\n";
    for (const Vec3 p : triangle.corners) text += fmt::format("vertex {} {} {}\n", p.x, p.y, p.z);
    text += "endloop\nendfacet\n";
  }
  return text + "endsolid";
}

TEST(MeshFile, EveryFormatGivesTheSameSurfaceAndLineWhateverTheFileIsCalled) {
  for (const std::string& path : samples) {
    SCOPED_TRACE(path);
    const MeshFile file = read_mesh(sample(path), "mesh.dat");
    expect_two_squares(file);
    if (path.starts_with("stl")) continue;
    const std::vector<Segment> feed{{Vec3{1, 0, 0}, Vec3{1, 1, 0}}};
    const char* group = path.starts_with("nastran")    ? "7"
                        : path.starts_with("unv/gmsh") ? "feed_gap"
                                                       : "feed gap";
    EXPECT_EQ(file.lines, (decltype(file.lines){{group, feed}}));
    EXPECT_EQ(file.warnings, std::vector<std::string>());
  }
}

TEST(MeshFile, TextMayHaveAnyLetterCaseLineEndOrEncoding) {
  for (const std::string& path : samples) {
    if (path.find("binary") != std::string::npos) continue;
    SCOPED_TRACE(path);
    const std::string text = sample(path);
    std::string upper, little = "\xFF\xFE", big;
    for (const char letter : text) {
      upper += static_cast<char>(std::toupper(letter));
      little += {letter, 0};
      big += {0, letter};
    }
    for (const std::string& bytes : {upper, little, big, "\xEF\xBB\xBF" + text,
                                     "\n\n" + text + "\x1A", replaced(text, "\n", "\r\n"),
                                     replaced(text, "\n", "\r"), replaced(text, "\n", "  \n\n")}) {
      expect_two_squares(read_mesh(bytes, path));
    }
  }
}

TEST(MeshFile, AFileCutOffAnywhereIsRefusedOrWhole) {
  for (const std::string& path : samples) {
    const std::string bytes = sample(path);
    std::size_t refused = 0;
    for (std::size_t length = 0; length < bytes.size(); ++length) {
      SCOPED_TRACE(path + " " + std::to_string(length));
      try {
        expect_two_squares(read_mesh(bytes.substr(0, length), path));
      } catch (const InputError&) {
        ++refused;
      }
    }
    EXPECT_GT(refused, bytes.size() - 30);  // it may end only near the end of a section
  }
}

TEST(MeshFile, ReadsBigEndianGmshWithShortCounts) {
  std::string bytes;
  const auto add = [&]<class T>(std::initializer_list<T> values) {
    for (const T value : values) {
      auto raw = std::bit_cast<std::array<char, sizeof(T)>>(value);
      if (std::endian::native == std::endian::little) std::ranges::reverse(raw);
      bytes.append(raw.begin(), raw.end());
    }
  };
  bytes += "$MeshFormat\n4.1 1 4\n";
  add({1});
  bytes += "\n$EndMeshFormat\n$Nodes\n";
  add({1, 3, 5, 9, 2, 1, 0, 3, 9, 5, 7});
  add({0.0, 0.0, 1.0, 2.0, 0.0, 1.0, 0.0, 3.0, 1.0});
  bytes += "\n$EndNodes\n$Elements\n";
  add({1, 1, 1, 1, 2, 1, 2, 1, 1, 5, 7, 9});
  bytes += "\n$EndElements\n";
  const Triangle triangle = read_mesh(bytes, "m").mesh.triangle(0);
  EXPECT_EQ(triangle.corners, (std::array{Vec3{2, 0, 1}, Vec3{0, 3, 1}, Vec3{0, 0, 1}}));
}

TEST(MeshFile, HeadersThatClaimTooMuchAreRefused) {
  const std::string two = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n",
                    four = replaced(two, "2.2", "4.1");
  expect_refusal(two + "$Nodes\n1000000000\n1 0 0 0\n", "m",
                 ":5: the header claims 1000000000 nodes");
  expect_refusal(two + "$Nodes\n9000000\n1 0 0 0\n", "m", "cut off");
  expect_refusal(two + "$Elements\n-1\n", "m", "claims -1 elements");
  expect_refusal(four + "$Nodes\n1 1000000000 1 9\n", "m", "claims 1000000000 nodes");
  expect_refusal(four + "$Nodes\n1 1 1 1\n2 1 0 1000000000\n", "m", "claims 1000000000 nodes");
  expect_refusal(std::string(80, ' ') + "\x00\xCA\x9A\x3B"s, "m.STL",
                 "claims 1000000000 triangles");
}

TEST(MeshFile, DamageIsNamedWithItsPlace) {
  const std::string gmsh = sample(samples[0]), nastran = sample(samples[7]);
  expect_refusal(replaced(gmsh, "4 2 1 0", "4 nan 1 0"), "m", ":16: \"nan\" stands where a finite");
  expect_refusal(replaced(gmsh, "4 2 1 0", "4 2,0 1 0"), "m", "not a comma");
  expect_refusal(replaced(gmsh, "4 2 1 0", "4 1e300 1 0"), "m", ":16: the coordinate 1e+300");
  expect_refusal(replaced(gmsh, "4 2 1 0", "3 2 1 0"), "m", "node 3 is given twice");
  expect_refusal(replaced(gmsh, "2 3 4 5", "2 3 4 99"), "m", "element 7 uses node 99");
  expect_refusal(replaced(gmsh, "\n7\n", "\n6\n"), "m", "where $EndElements should");
  expect_refusal(replaced(gmsh, "2.2 0", "4 0"), "m", "format 4.0 is not supported");
  expect_refusal(replaced(nastran, "GRID,40,,", "GRID,40,3,"), "m", ":16: no CORD1R");
  expect_refusal(replaced(nastran, "GRID,40,,.2+1,10.-1,0.", "GRID 40 0 2. 1. 0."), "m", "columns");
  expect_refusal(replaced(nastran, "ENDDATA", "INCLUDE 'more.nas'\nENDDATA"), "m", "INCLUDE");
  expect_refusal(sample(samples[6]) + std::string(50, 0), "m.stl", "but the file holds 5");
  expect_refusal("Printf(\"a script\");", "m.msh", "not a mesh");
  expect_refusal(replaced(nastran, "CBAR", "\0BAR"s), "m", "the text has a zero");
  expect_refusal("", "m.msh", "empty");
}

TEST(MeshFile, NoNastranSurfaceIsLeftOut) {
  const std::string nastran = sample(samples[7]);
  expect_two_squares(read_mesh(replaced(nastran, "CQUAD4", "CQUAD9"), "m"));
  expect_refusal(replaced(nastran, "CQUAD4", "CQUADX"), "m", ":9: surface elements of the kind");
  expect_refusal(replaced(nastran, "ctria6", "ctriax6"), "m", "\"ctriax6\" are not supported");
}

TEST(MeshFile, StlKeywordsMayBeSplitOrJoined) {
  const std::string stl = sample(samples[5]);
  for (const std::string& bytes :
       {replaced(stl, "end", "end "), replaced(stl, "end", "End_"),
        replaced(stl, "outer ", "outer"), replaced(stl, "facet normal", "facetnormal"),
        replaced(stl, "\n", " "), stl.substr(stl.find("facet")),
        replaced(stl, "endfacet", "endfacet\nend solid a\nsolid b\ncolor 1 0 0"),
        replaced(stl, "endfacet\n", "endfacet endsolid solid "),
        replaced(stl, " 1 ", " 0,1D+1 ")}) {
    SCOPED_TRACE(bytes);
    ASSERT_NE(bytes, stl);
    expect_two_squares(read_mesh(bytes, "m"));
  }
  expect_refusal(replaced(stl, "endloop", "vertex 0 0 1 endloop"), "m", "more than three vertices");
  expect_refusal(stl.substr(0, stl.find("endsolid")), "m", "add endsolid");
}

TEST(MeshFile, GmshMayRepeatAnElementForAnotherGroupAnywhere) {
  const auto with = [](const std::string& element) {
    return replaced(replaced(sample(samples[8]), "$Elements\n7", "$Elements\n8"), "$EndElements",
                    element + "\n$EndElements");
  };
  expect_two_squares(read_mesh(with("8 2 2 -3 1 2 1 6"), "m"));
  expect_refusal(with("8 2 2 2 1 2 1 6"), "m", "occurs twice");
}

TEST(MeshFile, NastranAxesMayBeChainedAndOfEveryKind) {
  const std::string nastran = sample("nastran/local-axes.nas");
  for (const std::string& bytes :
       {nastran, replaced(nastran, ",+C2\n+C2", ""), replaced(nastran, "\n+C2", ""),
        replaced(replaced(nastran, "CORD1R", "CORD1C"), "4,1.,1.,0.",
                 "4,1.4142135623730951,45.,0."),
        replaced(replaced(nastran, "CORD1R", "CORD1S"), "4,1.,1.,0.",
                 "4,1.4142135623730951,90.,45.")}) {
    MeshFile file = read_mesh(bytes, "m");
    for (Vec3& at : file.mesh.vertices) {
      const Vec3 whole{std::round(at.x), std::round(at.y), std::round(at.z)};
      EXPECT_LT(norm(at - whole), 1e-14);
      at = whole;
    }
    expect_two_squares(file);
  }
  expect_refusal(replaced(nastran, "CORD2C,2,1", "CORD2C,2,3"), "m", "rests on itself");
  expect_refusal(replaced(nastran, "GRID,50,2", "GRID,50,4"), "m", "rests on itself");
  expect_refusal(replaced(nastran, "+C2,1.,-1.", "+C2,1.,0."), "m", ":5: the three points");
  expect_refusal(replaced(nastran, ",+C2\n+C2,1.,-1.,0.", ""), "m", "lacks its third point");
  expect_refusal(replaced(nastran, "4,50,70", "4,50,71"), "m", "uses node 71");
  expect_refusal(replaced(nastran, "CORD1R,9", "CORD1R,4"), "m", "defined otherwise");
}

TEST(MeshFile, NothingAroundNastranBulkDataIsDroppedInSilence) {
  const std::string left = "GRID,1\nGRID,2,,1.\nGRID,3,,1.,1.\nGRID,4,,0.,1.\nCQUAD4,1,1,1,2,3,4\n";
  const std::string right = "GRID,1,,2.\nGRID,4,,2.,1.\nCQUAD4,1,1,2,1,4,3\n";
  const MeshFile joined =
      read_mesh(left + "ENDDATA\nSOL 1\nBEGIN BULK\n" + right + "ENDDATA\nGrid by hand", "m");
  expect_two_squares(joined);
  ASSERT_EQ(joined.warnings.size(), 1);
  EXPECT_TRUE(joined.warnings[0].starts_with("elements follow the first ENDDATA"));

  const MeshFile unclosed = read_mesh(left + "ENDDATA\n" + right, "m");
  EXPECT_EQ(unclosed.mesh.triangles.size(), 2);
  ASSERT_EQ(unclosed.warnings.size(), 1);
  EXPECT_TRUE(
      unclosed.warnings[0].starts_with("left out 1 element after the last ENDDATA, on line 6"));

  const std::string more = "GRID,5,,2.\nGRID,6,,2.,1.\nCQUAD4,2,1,2,5,6,3\n";
  const MeshFile early =
      read_mesh("Grid by hand\n" + left + "BEGIN BULK\n" + more + "RBE2,1\nENDDATA", "m");
  expect_two_squares(early);
  EXPECT_EQ(early.notes.back(), "passed over the cards \"rbe2\"");
  expect_refusal(left + "        CTRIA3         2       1       1       2       3\nENDDATA", "m",
                 ":6: field 2");
}

TEST(MeshFile, UnvThatCannotBeReadRightIsRefused) {
  const std::string unv = sample(samples[13]);
  EXPECT_EQ(read_mesh(unv, "m").notes[2],
            "left out 1 line and 1 volume element, since only surfaces are metal");
  expect_two_squares(read_mesh("    -1\n  2414\n        -1\nresults\n    -1\n" + unv, "m"));
  expect_refusal(replaced(unv, "        41", "        81"), "m", "the kind 81 with 3 nodes");
  expect_refusal(replaced(unv, "        42", "        41"), "m", "the kind 41 with 6 nodes");
  expect_refusal(replaced(unv, "  2412", "   780"), "m", "the old dataset 780");
  expect_refusal(replaced(unv, "0         0\nGlobal", "1         0\nGlobal"), "m",
                 "local coordinate system 1");
}

TEST(MeshFile, SaysWhatItConvertedOrLeftOut) {
  const std::string with_volume =
      replaced(sample(samples[1]), "$Elements\n7\n", "$Elements\n8\n9 4 2 0 1 1 2 6 15\n");
  const std::vector<std::string> expected{
      "left out 2 repeats of elements that are in several groups",
      "split 1 quadrangle into two triangles each",
      "kept only the corners of 3 elements of second or higher order, so curved faces are now flat",
      "left out 1 point and 1 volume element, since only surfaces are metal",
      "kept 1 line in groups to mark ports; lines are not wires"};
  EXPECT_EQ(read_mesh(with_volume, "m").notes, expected);
}

TEST(MeshFile, AQuadrangleIsSplitAlongItsShorterDiagonalUnlessThatIsOutside) {
  for (const auto& [tip, notch, areas] :
       {std::tuple(4.0, -4.0, std::array{4.0, 4.0}), std::tuple(4.0, -1.0, std::array{4.0, 1.0}),
        std::tuple(4.0, 1.0, std::array{1.5, 1.5})}) {
    const Mesh mesh =
        read_mesh(fmt::format("GRID,1,,0.,{}\nGRID,2,,-1.\nGRID,3,,0.,{}\nGRID,4,,1.\n"
                              "CQUAD4,1,1,1,2,3,4\nENDDATA",
                              tip, notch),
                  "m")
            .mesh;
    EXPECT_EQ((std::array{mesh.triangle(0).area(), mesh.triangle(1).area()}), areas);
  }
}

TEST(MeshFile, RoundedVerticesAreWeldedAtAnyScaleAndPlace) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> noise(-1, 1);
  constexpr int side = 8;
  for (int trial = 0; trial < 20; ++trial) {
    const double step = std::pow(10, 4 * noise(random));
    const Vec3 origin = 100 * step * Vec3{noise(random), noise(random), noise(random)};
    const auto at = [&](int x, int y) {
      return origin +
             step * Vec3{x + 2e-4 * noise(random), y + 2e-4 * noise(random), 2e-4 * noise(random)};
    };
    std::vector<Triangle> triangles;
    for (int x = 0; x < side; ++x) {
      for (int y = 0; y < side; ++y) {
        triangles.push_back({{at(x, y), at(x + 1, y), at(x, y + 1)}});
        triangles.push_back({{at(x + 1, y + 1), at(x + 1, y), at(x, y + 1)}});
      }
    }
    EXPECT_EQ(read_mesh(text_stl(triangles), "m").mesh.vertices.size(), (side + 1) * (side + 1));
  }
}

TEST(MeshFile, TrianglesWithoutAreaAreDroppedUnlessThatOpensASlit) {
  const Vec3 a{0, 0, 0}, m{1, 0, 0}, b{2, 0, 0}, up{1, 1, 0}, down{1, -1, 0};
  std::vector<Triangle> triangles{
      {{a, m, up}}, {{m, b, up}}, {{a, m, b}}, {{a, a, up}}, {{m, m + Vec3{1e-9}, up}}};
  const MeshFile file = read_mesh(text_stl(triangles), "m");
  EXPECT_EQ(file.element_numbers, (std::vector<std::int64_t>{1, 2}));
  EXPECT_EQ(file.notes.back(), "left out 3 degenerate triangles with no area");
  triangles.push_back({{a, b, down}});
  expect_refusal(text_stl(triangles), "m", "element 3, near (1, 0, 0), is degenerate");
}

TEST(MeshFile, ADoubledTriangleIsRefusedInEitherWinding) {
  const Vec3 a{0, 0, 0}, b{3, 0, 0}, c{0, 3, 0};
  expect_refusal(text_stl({{{a, b, c}}, {{b, a, c}}}), "m", "(1, 1, 0) occurs twice");
}

}  // namespace
}  // namespace ninefold
