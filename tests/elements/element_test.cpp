#include <fmt/format.h>
#include <gtest/gtest.h>

#include <fstream>
#include <map>
#include <random>
#include <set>
#include <sstream>
#include <string>

#include "case/element_input.hpp"
#include "elements/element.hpp"
#include "ninefold/errors.hpp"
#include "support/messages.hpp"

namespace ninefold {
namespace {

constexpr double mm = 1e-3, wavelength = 40 * mm;
const MeshingFrame rectangular{.unit_m = mm,
                               .highest_frequency_hz = speed_of_light / wavelength,
                               .lattice = Lattice{{20 * mm, 0, 0}, {0, 23 * mm, 0}},
                               .cell_origin = {-3 * mm, 7 * mm, 0}};

MeshingFrame with_lattice(std::optional<Lattice> lattice) {
  MeshingFrame frame = rectangular;
  frame.lattice = lattice;
  return frame;
}
const MeshingFrame skewed = with_lattice(Lattice{{22 * mm, 0, 0}, {11 * mm, 19 * mm, 0}});
const MeshingFrame alone = with_lattice(std::nullopt);

ElementTemplate make(const std::string& keys, const MeshingFrame& frame = rectangular) {
  Observer silent;
  const Table array = Table::parse("element = {" + keys + "}", "case.toml");
  Model model;
  ArrayBodies bodies(array, model);
  return read_element(array.at("element"), frame, bodies, silent);
}

double area_mm2(const Mesh& mesh) {
  double sum = 0;
  for (std::size_t at = 0; at < mesh.triangles.size(); ++at) sum += mesh.triangle(at).area();
  return sum / square(mm);
}

/// The edges in a wall, as their ends' other lattice coordinate and height, rounded.
using WallEdges = std::set<std::set<std::array<long, 2>>>;
WallEdges edges_in_wall(const Mesh& mesh, const MeshingFrame& frame, int axis, int wall) {
  WallEdges found;
  for (const Edge& edge : find_edges(mesh)) {
    std::set<std::array<long, 2>> ends;
    for (const int end : edge.ends) {
      const Vec3 point = mesh.vertices[end];
      const auto at = frame.lattice->coordinates(point - frame.cell_origin);
      if (std::abs(at[axis] - wall) > 1e-9) continue;
      ends.insert({std::lround(at[1 - axis] * pi * 1e4), std::lround(point.z * pi * 1e6)});
    }
    if (ends.size() == 2) found.insert(ends);
  }
  return found;
}

/// The lengths of the edges on a port.
std::vector<double> port_edges(const Mesh& mesh, const PortSpec& port) {
  std::vector<double> lengths;
  const auto [from, to] = port.segments.at(0);
  for (const Edge& edge : find_edges(mesh)) {
    const Vec3 a = mesh.vertices[edge.ends[0]], b = mesh.vertices[edge.ends[1]];
    if (std::max(segment_distance(a, from, to), segment_distance(b, from, to)) < 1e-9) {
      lengths.push_back(norm(b - a));
    }
  }
  return lengths;
}

void expect_sound(const ElementTemplate& made, const MeshingFrame& frame, bool fins_in_walls) {
  const Mesh& mesh = made.mesh.mesh;
  for (const int axis : {0, 1}) {
    const WallEdges near = edges_in_wall(mesh, frame, axis, 0);
    const WallEdges far = edges_in_wall(mesh, frame, axis, 1);
    EXPECT_TRUE(fins_in_walls ? std::ranges::includes(near, far) : near == far) << "axis " << axis;
    for (std::size_t at = 0; at < mesh.triangles.size(); ++at) {
      std::array<double, 3> u{};
      for (const int corner : {0, 1, 2}) {
        u[corner] = frame.lattice->coordinates(mesh.triangle(at)[corner] - frame.cell_origin)[axis];
      }
      const auto [low, high] = std::ranges::minmax(u);
      for (const int wall : {0, 1}) ASSERT_FALSE(low < wall - 1e-9 && high > wall + 1e-9);
    }
  }
  for (const Edge& edge : find_edges(mesh)) {
    ASSERT_LT(norm(mesh.vertices[edge.ends[0]] - mesh.vertices[edge.ends[1]]),
              1.6 * wavelength / 10);
  }
  for (const PortSpec& port : made.ports) {
    double covered = 0;
    for (const double length : port_edges(mesh, port)) {
      covered += length;
      EXPECT_LT(length, 1.01 * wavelength / 30);
    }
    EXPECT_NEAR(covered, norm(port.segments[0][1] - port.segments[0][0]), 1e-9);
  }
}

TEST(Elements, HaveMatchingWallsAndTheirPortsOnEdgesWhateverTheDimensions) {
  std::mt19937 random(4);
  std::uniform_real_distribution<double> spread(0.9, 1.1);
  constexpr std::array names{"x", "y", "dual", "rhcp", "lhcp"};
  for (const ElementType& type : element_types()) {
    for (int polarization = 0; polarization < std::max(type.polarizations, 1); ++polarization) {
      std::string keys = fmt::format("type = '{}', margin = {}", type.name, 3 * polarization);
      if (type.polarizations > 0) keys += fmt::format(", polarization = '{}'", names[polarization]);
      std::map<std::string_view, double> values{
          {"pitch", 20 * 0.9}, {"layer 1", 1}, {"layer 2", 2}};
      for (const Dimension& dimension : type.dimensions) {
        if (!dimension.is_length() || (dimension.part != Dimension::always && polarization < 3))
          continue;
        if (dimension.name == "upper_length") keys += ", stacked = true";
        values[dimension.name] = dimension.factor * values.at(dimension.base) * spread(random);
        keys += fmt::format(", {} = {}", dimension.name, values[dimension.name]);
      }
      SCOPED_TRACE(keys);
      const ElementTemplate made = make(keys);
      const bool dual = polarization == 2;
      ASSERT_EQ(made.ports.size(), dual ? 2 : 1);
      expect_sound(made, rectangular, dual && type.name.ends_with("vivaldi"));
      if (!type.needs_ground || type.connected) {
        EXPECT_GT(made.ports.back().direction[polarization > 0 ? 1 : 0], 0.99);
      }
    }
  }
}

TEST(Elements, HaveTheAreaThatTheirDimensionsGive) {
  const std::vector<std::pair<std::string, double>> cases{
      {"type = 'patch', length = 12, width = 10, height = 2, feed_width = 1.5, margin = 4",
       12 * 10 + 2 * 1.5 + 28 * 31},
      {"type = 'bowtie', width = 10, feed_width = 2, polarization = 'y', ground = false", 23 * 6},
      {"type = 'vivaldi', height = 30, base = 2, cavity_height = 5, cavity_width = 8, ground = "
       "false, "
       "feed_width = 1, slot_width = 1, aperture = 15, taper_rate = 0",
       20 * 30 - 5 * 8 - 22 * 8},
      {"type = 'tslot', length = 18, width = 6, gap = 2, feed_width = 1, slot_length = 5, "
       "slot_height = 4, slot_width = 1, ground = false",
       16 * 6 + 2 * 1 - 2 * (5 + 3)},
      // A square pyramid on a square stem: ground, stem, underside, sides, strips.
      {"type = 'bor', facets = 4, taper_power = 1, diameter = 12, stem_diameter = 4, margin = 0, "
       "feed_height = 3, height = 11, feed_width = 2",
       (20 * 23 - 16) + 4 * 4 * 3 + (144 - 16) + 4 * 6 * 10 + 2 * 4 * 7}};
  for (const auto& [keys, area] : cases) {
    EXPECT_NEAR(area_mm2(make(keys).mesh.mesh), area, 1e-6) << keys;
  }
}

TEST(Elements, KeepTheirFeedInTheMiddleOfAVeryNarrowSlot) {
  expect_sound(make("type = 'vivaldi', slot_width = 0.05"), rectangular, false);
}

TEST(Elements, StandOnASkewedLatticeOrAlone) {
  expect_sound(make("type = 'patch', length = 10", skewed), skewed, false);
  const ElementTemplate lone =
      make("type = 'dipole', length = 19, width = 1, ground = false", alone);
  EXPECT_NEAR(area_mm2(lone.mesh.mesh), 19, 1e-9);
  EXPECT_NEAR(bounds_of(lone.mesh.mesh).centre().y, alone.cell_origin.y, 1e-12);
}

TEST(Elements, ABareCellIsWholeGroundWithTheSameWalls) {
  const ElementTemplate full = make("type = 'bor', margin = 0");
  const ElementTemplate bare = make("type = 'bor', margin = 0, bare = true");
  EXPECT_TRUE(bare.ports.empty());
  EXPECT_NEAR(area_mm2(bare.mesh.mesh), 20 * 23, 1e-6);
  for (const int axis : {0, 1}) {
    EXPECT_TRUE(std::ranges::includes(edges_in_wall(full.mesh.mesh, rectangular, axis, 0),
                                      edges_in_wall(bare.mesh.mesh, rectangular, axis, 1)));
  }
}

TEST(Elements, AreTheSameEveryTimeAndLeaveGmshUnloaded) {
  const Mesh first = make("type = 'vivaldi'").mesh.mesh,
             second = make("type = 'vivaldi'").mesh.mesh;
  EXPECT_EQ(first.triangles, second.triangles);
  EXPECT_TRUE(first.vertices == second.vertices);
  std::stringstream libraries;
  libraries << std::ifstream("/proc/self/maps").rdbuf();
  EXPECT_NE(libraries.str().find("libc"), std::string::npos);
  EXPECT_EQ(libraries.str().find("libgmsh"), std::string::npos);
}

TEST(Elements, FollowTheDensity) {
  const auto count = [](int density) {
    const std::string keys =
        fmt::format("type = 'bowtie', feed_refinement = 1, edges_per_wavelength = {}", density);
    return static_cast<double>(make(keys).mesh.mesh.triangles.size());
  };
  EXPECT_NEAR(count(40) / count(20), 4, 0.8);
}

TEST(Elements, RefuseWhatCannotBeBuiltAndNameTheKey) {
  const std::vector<std::tuple<std::string, MeshingFrame, std::string>> cases{
      {"type = 'vivaldy'", rectangular, "vivaldi"},
      {"type = 'dipole', lenght = 3", rectangular, "length"},
      {"type = 'dipole', length = -3", rectangular, "element.length: this length is not positive"},
      {"type = 'dipole', length = 20", rectangular, "does not fit inside its cell"},
      {"type = 'patch', length = 17", skewed, "does not fit inside its cell"},
      {"type = 'dipole', width = 1e-4", rectangular, "element.width: 0.0001 is out of range"},
      {"type = 'dipole', height = 1e5", rectangular, "element.height: 100000 is out of range"},
      {"type = 'dipole', margin = -1", rectangular, "element.margin: -1 is out of range"},
      {"type = 'dipole', margin = 1, ground = false", rectangular, "element.margin"},
      {"type = 'dipole', polarization = 'rhcp'", rectangular, "element.polarization"},
      {"type = 'dipole', edges_per_wavelength = 1e9", rectangular, "element.edges_per_wavelength"},
      {"type = 'dipole', edges_per_wavelength = 1000", rectangular, "and the limit is 100000"},
      {"type = 'dipole'", alone, "Give it a length"},
      {"type = 'monopole', ground = false", rectangular, "element.ground"},
      {"type = 'patch', length = 10, feed_offset = 5", rectangular, "Give at most 4.98"},
      {"type = 'bowtie'", alone, "Give the array a pitch"},
      {"type = 'bowtie'", skewed, "needs a rectangular lattice"},
      {"type = 'bowtie', feed_width = 25", rectangular, "element.feed_width: 25 is too large"},
      {"type = 'vivaldi', aperture = 21", rectangular, "element.aperture: 21 is too large"},
      {"type = 'vivaldi', height = 3", rectangular, "element.height: 3 is too small"},
      {"type = 'tslot', gap = 15", rectangular, ", the default, is too large"},
      {"type = 'bor', facets = 6", rectangular, "multiple of 4"}};
  for (const auto& [keys, frame, expected] : cases) {
    const std::string message = test::expect_error([&] { return make(keys, frame); }, {expected});
    EXPECT_TRUE(message.starts_with("case.toml:1: element")) << message;
  }
}

}  // namespace
}  // namespace ninefold
