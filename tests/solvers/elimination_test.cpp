#include "solvers/skeleton/elimination.hpp"

#include <gtest/gtest.h>

#include "core/linalg.hpp"
#include "support/matrices.hpp"

namespace ninefold::test {
namespace {

TEST(Elimination, SolvesInSinglePrecisionWhereTheRedundantBlockResonates) {
  // Well conditioned as a whole; the last two unknowns alone are singular but for 1e-6.
  const std::array<Complex, 9> entries{{{1, 0.7},
                                        {0, 0.9},
                                        {0, -0.8},  //
                                        {0, 0.9},
                                        {0, 1.3},
                                        {0, 1.3},  //
                                        {0, -0.8},
                                        {0, 1.3},
                                        {0, 1.3 + 1e-6}}};
  const ConstMatrixView z{entries.data(), 3, 3, 3};
  Matrix remainder(z);
  const Elimination<float> elimination(remainder, RealMatrix(0, 2));

  const Matrix currents = random_matrix(4, 3, 1);
  Dense<std::complex<float>> vectors(4, 3), alone(4, 2);
  copy(product(currents, Op::none, z, Op::none).view(), vectors.view());
  elimination.forward(vectors.view(), alone.view());
  for (Index row = 0; row < 4; ++row) vectors(row, 0) /= std::complex<float>(remainder(0, 0));
  copy(alone.view(), vectors.view().columns(1, 2));
  elimination.backward(vectors.view());

  Matrix found(4, 3);
  copy(vectors.view(), found.view());
  EXPECT_LT(largest_difference(found, currents), 0.01 * largest_entry(currents));
}

}  // namespace
}  // namespace ninefold::test
