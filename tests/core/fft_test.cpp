#include "core/fft.hpp"

#include <gtest/gtest.h>

#include "support/matrices.hpp"

namespace ninefold::test {
namespace {

void expect_plain_sum(int nx, int ny, FftSign sign, int rows_given, int rows_wanted) {
  constexpr int missing = 7;
  constexpr double scale = 0.5;
  const int points = nx * ny;
  const double turn = sign == FftSign::minus ? -2 * pi : 2 * pi;
  const auto is_given = [&](int point) { return point != missing && point < nx * rows_given; };
  const Matrix values = random_matrix(3, points, 1);
  Matrix found(3, points), expected(3, points);
  std::vector<const Complex*> from;
  std::vector<Complex*> to;
  for (int bin = 0; bin < points; ++bin) {
    from.push_back(is_given(bin) ? values.column(bin) : nullptr);
    to.push_back(bin < nx * rows_wanted ? found.column(bin) : nullptr);
    for (int point = 0; to.back() != nullptr && point < points; ++point) {
      if (!is_given(point)) continue;
      const int along_x = (bin % nx) * (point % nx) % nx, along_y = (bin / nx) * (point / nx) % ny;
      const Complex factor = std::polar(scale, turn * along_x / nx + turn * along_y / ny);
      for (Index row = 0; row < 3; ++row) expected(row, bin) += factor * values(row, point);
    }
  }
  GridFft<double>(nx, ny, sign)(from, to, 3, scale);
  EXPECT_LT(largest_difference(found, expected), 1e-13) << nx << " by " << ny;
}

}  // namespace

TEST(GridFft, EqualsThePlainSumForOneToThreeCoprimeFactors) {
  for (const auto& [nx, ny] : {std::pair{6, 5}, {70, 3}, {4, 36}, {20, 21}, {140, 1}, {1, 54}}) {
    for (const FftSign sign : {FftSign::minus, FftSign::plus}) {
      // Fewer rows given than wanted, or the reverse, takes each order of the two passes.
      const int half = (ny + 1) / 2;
      for (const auto& [given, wanted] : {std::pair{ny, ny}, {half, ny}, {ny, half}})
        expect_plain_sum(nx, ny, sign, given, wanted);
    }
  }
}

}  // namespace ninefold::test
