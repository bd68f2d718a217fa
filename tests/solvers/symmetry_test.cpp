#include "lattice/symmetry.hpp"

#include <gtest/gtest.h>

#include "analysis/radiating_modes.hpp"
#include "core/linalg.hpp"
#include "solvers/port_currents.hpp"
#include "support/matrices.hpp"
#include "support/models.hpp"
#include "support/systems.hpp"

namespace ninefold::test {
namespace {

using Flips = std::vector<std::array<bool, 2>>;
const Flips only_x{{true, false}}, only_y{{false, true}}, half_turn{{true, true}};

Flips flips_of(const Structure& structure) {
  Flips flips;
  std::ranges::transform(find_mirrors(structure), std::back_inserter(flips), &Mirror::flips);
  return flips;
}

TEST(Mirrors, LeaveAQuarterOfThePortsAndThoseOnThePlanes) {
  for (const auto& [count, distinct] :
       {std::pair{Site{4, 6}, 6}, {Site{5, 3}, 6}, {Site{1, 1}, 1}}) {
    const Structure structure = structure_of(symmetric_array(count));
    const std::vector<Mirror> mirrors = find_mirrors(structure);
    EXPECT_EQ(mirrors.size(), 3U);
    EXPECT_EQ(std::ssize(distinct_ports(mirrors, std::ssize(structure.ports))), distinct);
  }
}

TEST(Mirrors, AreBrokenByAVertexALoadOrAHole) {
  Model moved = symmetric_array({4, 4});
  std::ranges::find(moved.arrays[0].meshes[0].mesh.vertices, Vec3{0.5, 0.75, 0})->y += 1e-7;
  EXPECT_EQ(flips_of(structure_of(moved)), only_x);

  Structure loaded = structure_of(symmetric_array({4, 3}));
  std::ranges::find(loaded.ports, Site{0, 1}, &Gap::cell)->load.resistance_ohm = 200.001;
  EXPECT_EQ(flips_of(loaded), only_y);

  Model holed = symmetric_array({5, 5});
  holed.arrays[0].cell_kinds.assign(25, 0);
  holed.arrays[0].cell_kinds[6] = ArraySpec::no_cell;
  EXPECT_EQ(flips_of(structure_of(holed)), Flips());
  holed.arrays[0].cell_kinds[18] = ArraySpec::no_cell;
  EXPECT_EQ(flips_of(structure_of(holed)), half_turn);

  EXPECT_EQ(flips_of(structure_of(connected_array({4, 4}))), Flips());
}

TEST(PortCurrents, OfMirrorImagesAreThoseOfThePortsThemselves) {
  constexpr double frequency_hz = 0.45 * speed_of_light, tolerance = 1e-4;
  const Structure structure = structure_of(symmetric_array({5, 4}));
  const Index count = std::ssize(structure.ports);
  Observer silent;
  Matrix exact(count, structure.coefficients());
  const Matrix scattering =
      FrequencySolver(structure, frequency_hz, {Method::dense, 1e-6}, count, silent)
          .solve_ports(0, count, [&](Index first, ConstMatrixView rows) {
            copy(rows, exact.view().rows_from(first, rows.rows));
          });
  const RadiatingModes modes(structure, frequency_hz, tolerance);
  const Matrix waves = random_matrix(2, count, 1);
  const std::vector<Mirror> mirrors = find_mirrors(structure);
  const std::vector<Index> distinct = distinct_ports(mirrors, count);

  for (const bool reduces : {false, true}) {
    SCOPED_TRACE(reduces);
    Matrix found(count, count), currents(count, exact.cols()), sums(2, exact.cols());
    const auto take = [&](const PortCurrents& some) {
      const Matrix columns = some.scattering(), rows = some.expanded(0, some.rows());
      EXPECT_LT(
          largest_difference(some.projected(0, some.rows(), modes.bases()), modes.amplitudes(rows)),
          1e-12);
      add_to(sums.view(), 1, some.superposed(waves));
      for (Index row = 0; const Index port : some.ports()) {
        add_to(found.view().columns(port, 1), 1, columns.view().columns(row, 1));
        add_to(currents.view().rows_from(port, 1), 1, rows.view().rows_from(row++, 1));
      }
    };
    FrequencySolver(structure, frequency_hz, {Method::direct, tolerance, 0, reduces},
                    std::ssize(distinct), silent)
        .solve_ports(distinct, [&](const PortCurrents& batch) {
          std::ranges::for_each(batch.with_images(mirrors), take);
        });
    EXPECT_LT(largest_difference(found, scattering), tolerance);
    EXPECT_LT(largest_difference(currents, exact), 10 * tolerance * largest_entry(exact));
    EXPECT_LT(largest_difference(sums, product(waves, Op::none, currents, Op::none)), 1e-12);
  }
}

}  // namespace
}  // namespace ninefold::test
