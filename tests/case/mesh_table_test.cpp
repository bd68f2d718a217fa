#include <fmt/format.h>
#include <gtest/gtest.h>

#include <string>

#include "case/case.hpp"
#include "support/messages.hpp"

namespace ninefold {
namespace {

constexpr double mm = 1e-3;
const std::string refined = "mesh.tolerance = 0.02\n";

/// At a wavelength of 100 mm. plate.stl is two triangles, a square of this side.
Case parse(const std::string& text, test::Listener& listener, double side = 10) {
  Files files;
  files.supply("plate.stl", fmt::format("solid\n"
                                        "facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex {0} "
                                        "0 0\nvertex {0} {0} 0\nendloop\nendfacet\n"
                                        "facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex {0} "
                                        "{0} 0\nvertex 0 {0} 0\nendloop\nendfacet\n"
                                        "endsolid\n",
                                        side));
  return parse_case("unit = 'mm'\nfrequency.values = [1e9, 2.99792458e9]\n" + text, "case.toml",
                    std::move(files), listener);
}

Case parse(const std::string& text, double side = 10) {
  test::Listener listener;
  return parse(text, listener, side);
}

const std::string plate = "[[array]]\nmesh = 'plate.stl'\n";

std::string port(double width, const std::string& more = "") {
  return fmt::format(
      "[[array.port]]\nfrom = [5, 0, 0]\nto = [5, {}, 0]\ndirection = [1, 0, 0]\n{}\n", width,
      more);
}

TEST(MeshTable, NeedsAToleranceInRange) {
  EXPECT_FALSE(parse(plate).mesh_tolerance);
  EXPECT_EQ(parse(refined + plate).mesh_tolerance, 0.02);
  for (const auto& [text, words] : {std::pair{"[mesh]\n", "0.02"},
                                    {"mesh.tolerance = 0.0009\n", "0.001"},
                                    {"mesh.tolerance = 0.21\n", "0.2"},
                                    {"mesh.tolerence = 0.02\n", "tolerance"},
                                    {"mesh = 'plate.stl'\n", "below its [[array]]"}}) {
    test::expect_error([&] { return parse(text + plate); }, {"case.toml:3: mesh", words});
  }
}

TEST(MeshTable, SetsTheSolversToleranceUnlessThatIsGiven) {
  EXPECT_EQ(parse(plate).solver.tolerance, 1e-4);
  EXPECT_DOUBLE_EQ(parse(refined + "solver.method = 'dense'\n" + plate).solver.tolerance, 1e-3);
  test::Listener listener;
  EXPECT_EQ(parse(refined + "solver.tolerance = 0.02\n" + plate, listener).solver.tolerance, 0.02);
  EXPECT_TRUE(listener.warnings.empty());
  EXPECT_EQ(parse(refined + "solver.tolerance = 0.03\n" + plate, listener).solver.tolerance, 0.03);
  EXPECT_NE(listener.warnings.at(0).find("looser than the mesh's"), std::string::npos);
}

TEST(MeshTable, GivesEveryPortAndLoadAGap) {
  const std::string array = plate + port(4) + port(30, "load = 'short'") + port(4, "gap = 3");
  const std::vector<PortSpec> ports = parse(refined + array).model.arrays[0].kinds[0].ports;
  for (std::size_t i = 0; const double gap : {2 * mm, 5 * mm, 3 * mm}) {
    EXPECT_NEAR(ports.at(i).gap_m.value_or(0), gap, 1e-12);
    EXPECT_EQ(ports[i].has_default_gap, i < 2);
    ++i;
  }
  EXPECT_FALSE(parse(array).model.arrays[0].kinds[0].ports[0].gap_m);
}

TEST(MeshTable, GivesAnElementTheGapOfItsDimensions) {
  const auto feed = [](const std::string& head, const std::string& keys, const char* more = "") {
    const std::string array = "[[array]]\npitch = [20, 20]\nelement = {" + keys + "}\n";
    return parse(head + array + more).model.arrays[0].kinds[0].ports.at(0);
  };
  for (const auto& [keys, gap] : {std::pair{"type = 'dipole', width = 3", 1.5},
                                  {"type = 'patch', feed_width = 3, height = 2", 1},
                                  {"type = 'vivaldi', slot_width = 0.7", 0.7},
                                  {"type = 'tslot', gap = 1.2", 1.2},
                                  {"type = 'bor', diameter = 18, feed_width = 3", 1}}) {
    const PortSpec spec = feed(refined, keys);
    EXPECT_NEAR(spec.gap_m.value_or(0), gap * mm, 1e-12) << keys;
    EXPECT_TRUE(spec.has_default_gap);
  }
  EXPECT_FALSE(feed("", "type = 'dipole'").gap_m);
  EXPECT_FALSE(feed(refined, "type = 'dipole'", "port = {gap = 1}").has_default_gap);
}

TEST(MeshTable, TakesLongEdgesButNotTheWrongUnit) {
  test::expect_error([] { return parse(plate, 300); }, {"half a wavelength", "[mesh]"});
  test::Listener listener;
  (void)parse(refined + plate, listener, 300);
  EXPECT_TRUE(listener.warnings.empty());
  test::expect_error([] { return parse(refined + plate, 10'000); },
                     {"1.5e+06 triangles", "Check unit"});
}

}  // namespace
}  // namespace ninefold
