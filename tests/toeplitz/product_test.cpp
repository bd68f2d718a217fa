#include <gtest/gtest.h>

#include "core/linalg.hpp"
#include "physics/block_integrator.hpp"
#include "support/matrices.hpp"
#include "support/models.hpp"
#include "support/systems.hpp"

namespace ninefold::test {
namespace {

constexpr double frequency_hz = 0.4 * speed_of_light;

/// The largest difference between the product by FFT and by the expanded matrix, over the largest
/// entry.
double product_error(const Structure& structure, double compression,
                     const System::Products& products) {
  const double quadrature = compression > 0 ? compression : 1e-3;
  const System whole = system_of(structure, frequency_hz, quadrature);
  const System fast = system_of(structure, frequency_hz, quadrature, compression, products);
  const std::vector<Unknown> unknowns = structure.dofs.unknowns();
  const Matrix x = random_matrix(3, std::ssize(unknowns), 1);
  const Matrix expected = product(x, Op::none, whole.entries(unknowns, unknowns), Op::none);

  Matrix currents(3, structure.coefficients()), voltages = currents, found = x;
  for (Index i = 0; i < x.cols(); ++i)
    std::copy_n(x.column(i), 3, currents.column(unknowns[i].plus));
  structure.dofs.close(currents.view());
  fast.apply(currents, voltages.view());
  for (Index i = 0; i < x.cols(); ++i)
    std::copy_n(voltages.column(unknowns[i].plus), 3, found.column(i));
  return largest_difference(found, expected) / largest_entry(expected);
}

TEST(FftProduct, EqualsTheExpandedMatrixOnRandomArrays) {
  for (unsigned seed = 1; seed <= 12; ++seed) {
    Model model = random_model(seed);
    for (ArraySpec& array : model.arrays) array.count = array.count + Site{2, 1};
    if (model.arrays.size() > 1) model.arrays[1].position.z += 0.8;
    // The more vectors are expected, the more axes are transformed.
    for (const double expected_rows : {1.0, 100.0, 1e9}) {
      EXPECT_LT(product_error(structure_of(model), 0, {expected_rows}), 1e-12) << "seed " << seed;
      EXPECT_LT(product_error(structure_of(model), 0, {expected_rows, true}), 2e-6)
          << "seed " << seed;
    }
  }
}

TEST(FftProduct, EqualsTheExpandedMatrixWhereLargeBlocksTakeManyPartsAtOnce) {
  Mesh mesh;
  add_sheet(mesh, {}, {1, 0, 0}, {0, 0.8, 0}, 13, 13);
  const Structure structure = structure_of({.arrays = {array_of(mesh, {}, Lattice{}, {2, 2})}});
  ASSERT_GT(square(structure.components[0].size()), tuning::large_block);
  EXPECT_LT(product_error(structure, 0, {1}), 1e-12);
}

TEST(FftProduct, EqualsTheExpandedMatrixOnAThinnedArray) {
  Model model = connected_array({5, 4});
  model.arrays[0].cell_kinds.assign(20, 0);
  for (const int cell : {0, 7, 8, 19}) model.arrays[0].cell_kinds[cell] = ArraySpec::no_cell;
  EXPECT_LT(product_error(structure_of(model), 0, {1e9}), 1e-12);
}

TEST(EquivalentPoints, GiveTheDistantBlocksOfQuadrature) {
  const Structure structure = structure_of(connected_array({7, 2}, 8));
  std::vector<Coupling> distant;
  for_each_coupling(structure, [&](const Coupling& coupling) {
    if (tier_of(structure, coupling) > 0) distant.push_back(coupling);
  });
  const BlockIntegrator integrator(structure, frequency_hz, 1e-8);
  const auto factored = integrator.factored(distant, 1e-7);
  const FactoredBlocks& points = *factored;
  constexpr int weights_a_point = 4;
  EXPECT_LT(points.weights(0).rows(), weights_a_point * 0.7 * structure.components[0].size());
  for (const Coupling& coupling : distant) {
    const Matrix expected = integrator.block(coupling, nullptr),
                 fields = points.fields(coupling, points.weights(coupling.column));
    Matrix found(expected.cols(), expected.rows());
    multiply<double>(1, as_real(fields.view()), Op::none, points.weights(coupling.row), Op::none, 0,
                     as_real(found.view()));
    EXPECT_LT(largest_difference(transposed(found.view()), expected),
              1e-5 * largest_entry(expected));
  }
}

TEST(Compression, ShrinksTheStoreAndKeepsTheProduct) {
  const Structure structure = structure_of(connected_array({9, 3}, 5));
  Observer silent;
  const BlockIntegrator source(structure, frequency_hz, 1e-3);
  const BlockStore whole(source, 0, silent), compressed(source, 1e-4, silent);
  EXPECT_LT(compressed.bytes(), 0.6 * whole.bytes());
  for (const double compression : {1e-4, 1e-6}) {
    EXPECT_LT(product_error(structure, compression, {1e9}), 3 * compression);
  }
}

TEST(Compression, KeepsTheProductWhereMarginsAndOtherCellsShareTheCellsBlocks) {
  Model model = connected_array({8, 4}, 3);
  ArraySpec& array = model.arrays[0];
  array.meshes.push_back(array.meshes[0]);
  array.kinds.push_back({.mesh = 1});
  array.cell_kinds.assign(32, 0);
  array.cell_kinds[0] = array.cell_kinds[12] = ArraySpec::no_cell;
  array.cell_kinds[5] = array.cell_kinds[18] = 1;
  const Structure structure = structure_of(model);
  EXPECT_LT(Grouping(structure, true).structure().components.size(), 3U);
  for (const double compression : {1e-4, 1e-6}) {
    EXPECT_LT(product_error(structure, compression, {1e9}), 3 * compression);
    EXPECT_LT(product_error(structure, compression, {1}), 3 * compression);
  }
}

}  // namespace
}  // namespace ninefold::test
