#include "strategy/lending.hpp"

#include <gtest/gtest.h>

#include <numeric>
#include <random>

#include "case/case.hpp"
#include "lattice/builder.hpp"
#include "support/matrices.hpp"
#include "support/messages.hpp"
#include "support/models.hpp"
#include "support/systems.hpp"

namespace ninefold::test {
namespace {

TEST(Lending, GivesEveryLaterFrequencyANearLenderOnEachSide) {
  constexpr double tolerance = 1e-4, most_ratio = 1.16;
  Index all_first = 0, all_wanted = 0;
  for (unsigned seed = 1; seed <= 200; ++seed) {
    std::mt19937 random(seed);
    std::vector<double> hertz{1e9};
    while (hertz.size() < 60) hertz.push_back(hertz.back() * (random() % 20 == 0 ? 1.3 : 1.01));
    Lending lending(hertz, tolerance);
    std::vector<Index> wanted;
    for (Index index = 0; index < std::ssize(hertz); ++index) {
      if (random() % 15 == 0) {
        lending.add(index);
      } else if (random() % 3 != 0) {
        wanted.push_back(index);
      }
    }
    std::ranges::shuffle(wanted, random);
    const Index width = 1 + seed % 4;
    const std::vector<Index> first = lending.first_of(wanted, width);
    EXPECT_EQ(std::ssize(first) % width, 0) << seed;
    EXPECT_EQ(std::ranges::adjacent_find(first), first.end()) << seed;
    for (const Index index : first) {
      EXPECT_EQ(std::erase(wanted, index), 1) << seed;
      lending.add(index);
    }
    for (const Index index : wanted) {
      const std::vector<Index> lenders = lending.lenders_of(index);
      ASSERT_EQ(lenders.size(), 2) << seed;
      EXPECT_TRUE(lenders[0] < index && index < lenders[1]) << seed;
      EXPECT_LT(hertz[lenders[1]] / hertz[lenders[0]], most_ratio) << seed;
    }
    all_first += std::ssize(first);
    all_wanted += std::ssize(wanted);
  }
  EXPECT_LT(2 * all_first, all_wanted);
}

TEST(Lending, LetsEveryRankBeginAtOnce) {
  const std::vector<double> hertz{100, 101, 102, 103};
  EXPECT_EQ(Lending(hertz, 1e-4).first_of({0, 1, 2, 3}, 2), (std::vector<Index>{0, 3}));
  EXPECT_EQ(Lending(hertz, 1e-4).first_of({0, 1, 2, 3}, 8), (std::vector<Index>{0, 1, 2, 3}));
}

constexpr double tolerance = 1e-3;

FrequencySolver solver_of(const Structure& structure, double hertz, Observer& observer,
                          ConstMatrixView lent = {}) {
  return {structure, hertz, {Method::direct, tolerance, 0, true}, std::ssize(structure.ports),
          observer,  lent};
}

Matrix samples_around(const Structure& structure, double hertz) {
  Observer silent;
  const Matrix below = solver_of(structure, 0.9 * hertz, silent).take_samples(),
               above = solver_of(structure, 1.1 * hertz, silent).take_samples();
  Matrix both(2 * below.rows(), below.cols());
  copy(below.view(), both.view().rows_from(0, below.rows()));
  copy(above.view(), both.view().rows_from(below.rows(), below.rows()));
  return both;
}

TEST(LentSamples, HoldTheToleranceOrGiveWayToNewOnes) {
  // The first is sampled whole, and the second has an excerpt.
  for (const Site count : {Site{6, 5}, Site{2, 20}}) {
    const Structure structure = structure_of(connected_array(count, 4));
    const double hertz = 0.4 * speed_of_light;
    const Matrix exact = exact_scattering(structure, hertz),
                 near = samples_around(structure, hertz);
    Matrix uniform(near.rows(), near.cols());
    std::fill_n(uniform.data(), uniform.size(), 1);
    for (const bool is_near : {true, false}) {
      SCOPED_TRACE(testing::Message() << count.x << " wide, near: " << is_near);
      Listener fallbacks;
      FrequencySolver solver = solver_of(structure, hertz, fallbacks, is_near ? near : uniform);
      const Matrix found = solver.solve_ports(0, exact.rows());
      EXPECT_LE(largest_difference(found, exact), solver.statistics().error_estimate);
      EXPECT_LE(solver.statistics().error_estimate, tolerance);
      EXPECT_EQ(solver.statistics().has_lent_basis, is_near);
      EXPECT_EQ(solver.take_samples().rows() == 0, is_near);
      EXPECT_EQ(fallbacks.notes, std::vector<std::string>());
    }
  }
}

/// (k h)^2 is 0.013 here, so the check converges only if its local factors keep the loops.
TEST(LentSamples, AreCheckedOnAMeshThatIsFineForTheWavelength) {
  Observer silent;
  Model model = read_case("tests/cases/twin-1x2.toml", silent).model;
  model.arrays.erase(model.arrays.begin());
  model.arrays[0].count = {3, 3};
  const Structure structure = structure_of(model);
  constexpr double hertz = 6e9;
  const Matrix samples = solver_of(structure, hertz, silent).take_samples();
  EXPECT_TRUE(solver_of(structure, hertz, silent, samples).statistics().has_lent_basis);
}

}  // namespace
}  // namespace ninefold::test
