#include "core/fft.hpp"

#include <gtest/gtest.h>

#include "support/matrices.hpp"

namespace ninefold::test {

TEST(GridFft, EqualsThePlainSumForBothSigns) {
  constexpr int nx = 6, ny = 5, points = nx * ny, missing = 7;
  constexpr double scale = 0.5;
  const Matrix values = random_matrix(3, points, 1);
  for (const auto& [sign, turn] : {std::pair{FftSign::minus, -2 * pi}, {FftSign::plus, 2 * pi}}) {
    Matrix found(3, points), expected(3, points);
    std::vector<const Complex*> from;
    std::vector<Complex*> to;
    for (int bin = 0; bin < points; ++bin) {
      from.push_back(bin == missing ? nullptr : values.column(bin));
      to.push_back(found.column(bin));
      for (int point = 0; point < points; ++point) {
        if (point == missing) continue;
        const int along_x = (bin % nx) * (point % nx), along_y = (bin / nx) * (point / nx);
        const Complex factor = std::polar(scale, turn * along_x / nx + turn * along_y / ny);
        for (Index row = 0; row < 3; ++row) expected(row, bin) += factor * values(row, point);
      }
    }
    GridFft<double>(nx, ny, sign)(from, to, 3, scale);
    EXPECT_LT(largest_difference(found, expected), 1e-13);
  }
}

}  // namespace ninefold::test
