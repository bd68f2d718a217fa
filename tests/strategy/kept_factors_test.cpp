#include "strategy/periodic/kept_factors.hpp"

#include <gtest/gtest.h>

#include "support/matrices.hpp"

namespace ninefold::test {
namespace {

TEST(KeptFactors, ServeSimilarMatricesAndGiveWayForOthers) {
  constexpr Index size = 800;
  const Matrix first = random_matrix(size, size, 1);
  Matrix similar = first;
  multiply<Complex>(1, random_matrix(size, 4, 2), Op::none, random_matrix(4, size, 3), Op::none, 1,
                    similar.view());
  // Of the sources, one is zero and two are alike.
  Matrix known = random_matrix(size, 4, 4);
  std::fill_n(known.column(1), size, 0);
  std::copy_n(known.column(0), size, known.column(2));

  KeptFactors factors(1e-9);
  const auto factorisations_after = [&](const Matrix& matrix) {
    Matrix x = product(matrix, Op::none, known, Op::none);
    factors.solve(matrix, x.view());
    EXPECT_LT(largest_difference(x, known), 1e-7);
    return factors.factorisations();
  };
  EXPECT_EQ(factorisations_after(first), 1);
  EXPECT_EQ(factorisations_after(similar), 1);
  EXPECT_EQ(factorisations_after(random_matrix(size, size, 5)), 2);
}

}  // namespace
}  // namespace ninefold::test
