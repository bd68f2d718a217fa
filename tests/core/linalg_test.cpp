#include "core/linalg.hpp"

#include <gtest/gtest.h>

#include "core/parallel.hpp"
#include "ninefold/errors.hpp"
#include "support/matrices.hpp"

namespace ninefold::test {

TEST(Multiply, GivesForAFewRowsWhatItGivesForMany) {
  // Large enough for the threads to divide it.
  const Matrix a = random_matrix(40, 230, 1), start = random_matrix(40, 290, 2);
  for (const Op op : {Op::none, Op::transpose, Op::adjoint}) {
    const Matrix b = op == Op::none ? random_matrix(230, 290, 3) : random_matrix(290, 230, 3);
    for (const auto& [alpha, beta] :
         {std::pair<Complex, Complex>{2, 0}, {-1, 0.5}, {Complex(2, 1), 1}, {1, Complex(0, 1)}}) {
      Matrix many = start, few = start;
      multiply<Complex>(alpha, a, Op::none, b, op, beta, many.view());
      for (const auto [first, count] : {std::array{0, 1}, {1, 2}, {3, 13}, {16, 24}}) {
        multiply<Complex>(alpha, a.view().rows_from(first, count), Op::none, b, op, beta,
                          few.view().rows_from(first, count));
      }
      EXPECT_LT(largest_difference(few, many), 1e-12);
    }
  }
}

TEST(Lu, SolvesWhatWasMultiplied) {
  const Matrix a = random_matrix(40, 40, 1), x = random_matrix(40, 3, 2);
  Matrix b = product(a, Op::none, x, Op::none);
  EXPECT_LT(largest_difference(product(Lu(a).inverse(), Op::none, b, Op::none), x), 1e-12);
  Lu(a).solve(b.view());
  EXPECT_LT(largest_difference(b, x), 1e-12);
}

TEST(Lu, RefusesASingularMatrix) { EXPECT_THROW(Lu(Matrix(3, 3)), AccuracyError); }

TEST(SymmetricInverse, EqualsThatOfLuAlsoWithNoDiagonalToPivotOn) {
  for (const Index size : {0, 2, 63, 64, 65, 129, 300}) {
    Matrix a = random_matrix(size, size, 3);
    for (Index col = 0; col < size; ++col) {
      for (Index row = 0; row < col; ++row) a(row, col) = a(col, row);
      a(col, col) = 0;
    }
    EXPECT_LT(largest_difference(symmetric_inverse(a), Lu(a).inverse()), 1e-10) << size;
  }
  EXPECT_THROW((void)symmetric_inverse(Matrix(3, 3)), AccuracyError);
}

TEST(SymmetricInverse, ByHalvesEqualsThatOfLuFromTheLowerTriangle) {
  for (const Index size : {1, 193, 601}) {
    Matrix lower = random_matrix(size, size, 3), whole = lower;
    for_upper_triangle(size, [&](Index i, Index j) { whole(i, j) = whole(j, i); });
    invert_symmetric(lower.view());
    EXPECT_LT(largest_difference(lower, Lu(whole).inverse()), 1e-8) << size;
  }
}

TEST(Interpolation, FindsTheRankAndReproducesTheDroppedColumns) {
  const Matrix left = random_matrix(15, 6, 3), right = random_matrix(3, 20, 4);
  const auto a = product<double>(as_real(left.view()), Op::none, as_real(right.view()), Op::none);
  RealMatrix gram(20, 20);
  add_gram(a, gram.view());
  EXPECT_EQ(dominant_basis(gram, 1e-5).cols(), 6);
  const Interpolation found = interpolate_columns(gram, 1e-5);
  ASSERT_EQ(found.kept.size(), 6U);
  for (Index col = 0; col < 14; ++col) {
    double sum = 0;
    for (Index i = 0; i < 6; ++i) sum += a(7, found.kept[i]) * found.weights(i, col);
    EXPECT_NEAR(sum, a(7, found.dropped[col]), 1e-10);
  }
}

}  // namespace ninefold::test
