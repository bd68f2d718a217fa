#include <gtest/gtest.h>

#include <map>
#include <set>
#include <string>

#include "ninefold/errors.hpp"
#include "solvers/system.hpp"
#include "strategy/frequency_solver.hpp"
#include "support/matrices.hpp"
#include "support/models.hpp"
#include "support/plain.hpp"
#include "support/systems.hpp"
#include "toeplitz/storage.hpp"

namespace ninefold::test {
namespace {

constexpr double frequency_hz = 0.35 * speed_of_light;

/// For each unknown, its two corner functions in the welded mesh.
std::vector<std::array<int, 2>> corners_in(const Mesh& welded, const Structure& structure) {
  const auto locate = [&](const Part& part, int corner) {
    const Triangle own = structure.component_of(part)
                             .mesh.triangle(corner / 3)
                             .moved(structure.lattice.offset(part.site));
    for (int t = 0; t < std::ssize(welded.triangles); ++t) {
      if (norm(welded.triangle(t).centroid() - own.centroid()) > 1e-8) continue;
      for (int i = 0; i < 3; ++i) {
        if (norm(welded.triangle(t)[i] - own[corner % 3]) < 1e-8) return 3 * t + i;
      }
    }
    throw std::runtime_error("a part has a triangle that the welded mesh has not");
  };
  const auto function_of = [&](Index coefficient) {
    const Part& part = structure.parts[structure.part_of(coefficient)];
    return std::pair(part, structure.component_of(part).basis.functions[coefficient - part.first]);
  };
  std::vector<std::array<int, 2>> corners;
  for (const Unknown& unknown : structure.dofs.unknowns()) {
    const auto [part, function] = function_of(unknown.plus);
    if (unknown.minus == Unknown::none) {
      corners.push_back({locate(part, function.plus), locate(part, function.minus)});
    } else {
      const auto [other, half] = function_of(unknown.minus);
      corners.push_back({locate(part, function.plus), locate(other, half.plus)});
    }
  }
  return corners;
}

class RandomArrays : public testing::TestWithParam<unsigned> {};

TEST_P(RandomArrays, GiveTheMatrixOfTheWeldedMesh) {
  Model model = random_model(GetParam());
  for (ArraySpec& array : model.arrays) array.kinds[0].ports.clear();
  const Structure structure = structure_of(model);
  const Mesh welded = welded_mesh(model);
  const auto corners = corners_in(welded, structure);

  // The functions of each edge join all its triangles, with none to spare.
  std::map<int, int> group;
  for (int corner = 0; corner < 3 * std::ssize(welded.triangles); ++corner) group[corner] = corner;
  const auto root = [&](int corner) {
    while (group[corner] != corner) corner = group[corner];
    return corner;
  };
  for (const auto& [plus, minus] : corners) group[root(plus)] = root(minus);
  Index unknowns = 0;
  for (const Edge& edge : find_edges(welded)) {
    unknowns += std::ssize(edge.corners) - 1;
    for (const int corner : edge.corners) EXPECT_EQ(root(corner), root(edge.corners[0]));
  }
  ASSERT_EQ(structure.unknowns(), unknowns);

  const Matrix z = corner_matrix(welded, wavenumber(frequency_hz), 1e-7);
  Matrix expected(unknowns, unknowns);
  for (Index j = 0; j < unknowns; ++j) {
    for (Index i = 0; i < unknowns; ++i) {
      const auto [a, b] = corners[i];
      const auto [c, d] = corners[j];
      expected(i, j) = z(a, c) - z(a, d) - z(b, c) + z(b, d);
    }
  }
  const System system = system_of(structure, frequency_hz, 1e-7);
  const std::vector<Unknown> all = structure.dofs.unknowns();
  EXPECT_LT(largest_difference(system.entries(all, all), expected), 1e-6 * largest_entry(expected));
  EXPECT_EQ(system.store().bytes(), storage_sizes(structure).sparse);
}

TEST_P(RandomArrays, GiveTheScatteringOfTheWeldedMeshWithEverySolver) {
  const Model model = random_model(GetParam());
  const Structure structure = structure_of(model);
  const Matrix expected = plain_scattering(model, frequency_hz);
  ASSERT_EQ(std::ssize(structure.ports), expected.rows());
  for (const Method method : {Method::dense, Method::rybicki, Method::direct, Method::gmres}) {
    Observer silent;
    FrequencySolver solver(structure, frequency_hz, {method, 1e-4}, expected.rows(), silent);
    const double error = largest_difference(solver.solve_ports(0, expected.rows()), expected);
    EXPECT_LE(error, solver.statistics().error_estimate) << name_of(method);
    EXPECT_LE(solver.statistics().error_estimate, 1e-4) << name_of(method);
  }
}

INSTANTIATE_TEST_SUITE_P(Seeded, RandomArrays, testing::Range(1U, 25U));

TEST(RandomModels, CoverTheHardKinds) {
  std::set<std::string> seen;
  for (unsigned seed = 1; seed < 25; ++seed) {
    const Model model = random_model(seed);
    const Structure structure = structure_of(model);
    const Site count = model.arrays[0].count;
    if (count.x == 1 && count.y > 1) seen.insert("one column");
    if (count.y == 1 && count.x > 1) seen.insert("one row");
    if (structure.components.size() < 9) seen.insert("missing margins");
    if (std::ssize(structure.ports) < count.x * count.y) seen.insert("missing ports");
    for (const auto& joint : structure.dofs.joints) {
      if (joint.size() > 2) seen.insert("three parts on an edge");
    }
    for (const Gap& port : structure.ports) {
      const auto part = [&](const GapTerm& term) { return structure.part_of(term.coefficient); };
      if (part(port.terms.front()) != part(port.terms.back())) seen.insert("port across a wall");
      if (std::ssize(port.terms) > port.edges) seen.insert("port on a junction");
    }
  }
  EXPECT_EQ(seen.size(), 7U) << testing::PrintToString(seen);
}

TEST(Storage, IsThatOfThePapersAppendix) {
  const double nx = 5, ny = 3;
  const Structure structure = structure_of(connected_array({5, 3}));
  std::array<double, 10> e{};
  for (const Component& component : structure.components) e[component.region] = component.size();
  const double corners = e[1] + e[3] + e[7] + e[9];
  const double a = (2 * nx * ny - nx - ny + 1) * e[5] * e[5];
  const double b = (2 * nx * ny - nx) * e[5] * (e[2] + e[8]) +
                   (2 * nx * ny - ny) * e[5] * (e[4] + e[6]) + nx * ny * e[5] * corners;
  const double c = nx * ny * (e[2] + e[8]) * (e[4] + e[6]) + ny * (e[2] * e[2] + e[8] * e[8]) +
                   nx * (e[4] * e[4] + e[6] * e[6]) + (2 * ny - 1) * e[2] * e[8] +
                   (2 * nx - 1) * e[4] * e[6] +
                   (nx * (e[4] + e[6]) + ny * (e[2] + e[8])) * corners + e[7] * e[7] +
                   e[3] * corners + e[9] * (e[9] + e[1] + e[7]) + e[1] * (e[1] + e[7]);
  const StorageSizes sizes = storage_sizes(structure);
  EXPECT_EQ(sizes.sparse, 16 * (a + b + c));
  EXPECT_LT(sizes.sparse, sizes.semi_sparse);
  EXPECT_LT(sizes.semi_sparse, sizes.full);
}

TEST(ARowAndAColumn, MayDifferInThePitchThatTheyDoNotUse) {
  Mesh strip;
  add_sheet(strip, {0, 0, 0}, {1, 0, 0}, {0, 0.2, 0}, 4, 1);
  const PortSpec port = port_between({0.5, 0, 0}, {0.5, 0.2, 0}, {1, 0, 0});
  Model model{.arrays = {array_of(strip, {port}, Lattice{}, {3, 1}),
                         array_of(strip, {port}, Lattice{{1.5, 0, 0}, {0, 0.7, 0}}, {1, 2})}};
  model.arrays[1].position = {0.3, 0.1, 0.5};
  const Structure structure = structure_of(model);
  Observer silent;
  FrequencySolver solver(structure, frequency_hz, {Method::direct, 1e-4}, 5, silent);
  EXPECT_LT(largest_difference(solver.solve_ports(0, 5), plain_scattering(model, frequency_hz)),
            1e-4);
}

TEST(TouchingArrays, AreWeldedIntoOne) {
  Mesh strip;
  add_sheet(strip, {0, 0, 0}, {1, 0, 0}, {0, 0.2, 0}, 4, 1);
  const ArraySpec array =
      array_of(strip, {port_between({0.5, 0, 0}, {0.5, 0.2, 0}, {1, 0, 0})}, Lattice{}, {2, 1});
  Model two{.arrays = {array, array}}, one{.arrays = {array}};
  two.arrays[1].position = {2, 0, 0};
  one.arrays[0].count = {4, 1};
  const Structure structure = structure_of(two);
  Observer silent;
  FrequencySolver solver(structure, frequency_hz, {Method::direct, 1e-6}, 4, silent);
  EXPECT_LT(largest_difference(solver.solve_ports(0, 4), plain_scattering(one, frequency_hz)),
            1e-6);
}

}  // namespace
}  // namespace ninefold::test
