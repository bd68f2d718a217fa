#include "core/sketch.hpp"

#include <gtest/gtest.h>

#include "solvers/iterative/iteration.hpp"
#include "support/matrices.hpp"

namespace ninefold::test {

TEST(Sketch, SumsInSinglePrecisionOnlyWhereThatResolvesTheCutoff) {
  const Matrix columns = random_matrix(30, 200, 1);
  const std::vector<double> weights(200, 1), scales(30, 0.1);
  Sketch sketch(30, 30);
  sketch.add(columns, weights, 1);
  const RealMatrix exact = sketch.gram(scales);
  for (const double cutoff : {1e-1, 1e-2, 1e-3, 1e-4, 1e-5}) {
    const RealMatrix found = sketch.gram(scales, cutoff);
    double error = 0;
    for (Index col = 0; col < 30; ++col) {
      for (Index row = 0; row <= col; ++row)
        error = worse(error, std::abs(found(row, col) - exact(row, col)));
    }
    EXPECT_LT(error, 0.05 * square(cutoff)) << cutoff;
    EXPECT_EQ(error > 0, cutoff > 5e-3) << cutoff;
  }
}

}  // namespace ninefold::test
