#include <gtest/gtest.h>

#include "solvers/skeleton/outside_sketch.hpp"
#include "support/matrices.hpp"
#include "support/models.hpp"
#include "support/systems.hpp"

namespace ninefold::test {
namespace {

constexpr double frequency_hz = 0.4 * speed_of_light;

const Structure& long_array() {
  static const Structure structure = structure_of(connected_array({14, 2}, 4));
  return structure;
}

TEST(KeptBlocks, FromTheCoresAreThoseThatAreHeld) {
  const Structure& structure = long_array();
  const System system = system_of(structure, frequency_hz, 1e-3, 1e-4);
  std::vector<std::vector<int>> kept(structure.components.size());
  for (std::size_t c = 0; c < kept.size(); ++c) {
    for (int f = 1; f < structure.components[c].size(); f += 2) kept[c].push_back(f);
  }
  const KeptBlocks<double> held(system.store(), kept, true), lean(system.store(), kept, true, 0);
  const auto terms_of = [&](const Part& part, int first) {
    return PartTerms{
        part.component,
        part.site,
        {{0, first, 1}, {static_cast<int>(kept[part.component].size()) - 1, first + 1, -1}}};
  };
  int far = 0;
  for (const Part& row : structure.parts) {
    for (const Part& column : {structure.parts.front(), structure.parts.back()}) {
      if (system.store().block({row.component, column.component, row.site - column.site}).tier !=
          far_tier)
        continue;
      Matrix expected(2, 2), found(2, 2);
      held.add_entries(std::array{terms_of(row, 0)}, std::array{terms_of(column, 0)},
                       expected.view());
      lean.add_entries(std::array{terms_of(row, 0)}, std::array{terms_of(column, 0)}, found.view());
      EXPECT_LT(largest_difference(found, expected), 1e-10 * largest_entry(expected));
      ++far;
    }
  }
  EXPECT_GT(far, 20);
}

TEST(OutsideSketch, SumsInSinglePrecisionOnlyWhereThatResolvesTheCutoff) {
  const Structure structure = structure_of(connected_array({2, 1}, 4));
  const System system = system_of(structure, frequency_hz);
  const auto size = static_cast<int>(structure.components[0].size());
  std::vector<std::vector<int>> kept(structure.components.size());
  PartTerms own{0, {0, 0}}, other{0, {1, 0}};
  for (int f = 0; f < size; ++f) {
    kept[0].push_back(f);
    for (PartTerms* part : {&own, &other}) part->terms.push_back({f, f, 1});
  }
  const std::vector<double>& scales = system.store().scales(0);
  const KeptBlocks<double> blocks(system.store(), kept, true);
  const std::array<OutsideSketch<double>::Outside, 1> outside{{{other, scales}}};
  const OutsideSketch<double> sketch(blocks, {&own, 1}, size, outside);
  const RealMatrix exact = sketch.gram(scales, 0);
  for (const double cutoff : {1e-1, 1e-2, 1e-4, 1e-5}) {
    const RealMatrix found = sketch.gram(scales, cutoff);
    double error = 0;
    for (Index i = 0; i < found.size(); ++i)
      error = worse(error, std::abs(found.data()[i] - exact.data()[i]));
    EXPECT_LT(error, 0.05 * square(cutoff)) << cutoff;
    EXPECT_EQ(error > 0, cutoff > 5e-3) << cutoff;
  }
}

TEST(Recompression, ShrinksTheFarBasesAndKeepsTheProductOfStrongFunctions) {
  const Structure& structure = long_array();
  System system = system_of(structure, frequency_hz, 1e-5, 1e-6);
  constexpr double weak = 1e-3, cutoff = 1e-4;
  std::vector<std::vector<double>> currents(structure.components.size());
  for (int c = 0; c < std::ssize(currents); ++c) {
    currents[c] = system.store().scales(c);
    for (std::size_t f = 8; f < currents[c].size(); ++f) currents[c][f] *= weak;
  }
  std::vector<double> scales;
  for (const Part& part : structure.parts)
    std::ranges::copy(currents[part.component], std::back_inserter(scales));
  const auto scaled = [&](Matrix row) {
    std::ranges::transform(scales, std::span(row.data(), row.size()), row.data(),
                           std::multiplies());
    return row;
  };
  const Matrix current = scaled(random_matrix(1, structure.coefficients(), 2));
  const Matrix expected = scaled((*fft_product(system.store(), 1, false))(current));
  const Index rank = system.store().basis(far_tier, 0).cols();

  system.recompress(currents, cutoff);
  EXPECT_LT(system.store().basis(far_tier, 0).cols(), rank / 2);
  const double error =
      largest_difference(scaled((*fft_product(system.store(), 1, false))(current)), expected);
  EXPECT_LT(error, 3 * cutoff);
  EXPECT_GT(error, 0);
}

}  // namespace
}  // namespace ninefold::test
