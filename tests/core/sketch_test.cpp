#include "core/sketch.hpp"

#include <gtest/gtest.h>

#include "support/matrices.hpp"

namespace ninefold::test {

TEST(Sketch, KeepsTheScaledNormOfEachEntry) {
  const Matrix columns = random_matrix(30, 400, 1);
  const std::vector<double> weights(400, 2), scales(30, 0.1);
  Sketch sketch(30, 100);
  sketch.add(columns, weights, 1);
  const RealMatrix gram = sketch.gram(scales);
  for (Index row = 0; row < 30; ++row) {
    double exact = 0;
    for (Index col = 0; col < 400; ++col) exact += std::norm(0.2 * columns(row, col));
    EXPECT_NEAR(gram(row, row) / exact, 1, 0.4) << row;
  }
}

}  // namespace ninefold::test
