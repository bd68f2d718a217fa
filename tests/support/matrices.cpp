#include "support/matrices.hpp"

#include <limits>
#include <random>

namespace ninefold::test {

Matrix random_matrix(Index rows, Index cols, unsigned seed) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> uniform(-1, 1);
  Matrix result(rows, cols);
  for (Index i = 0; i < result.size(); ++i) result.data()[i] = {uniform(random), uniform(random)};
  return result;
}

double largest_entry(ConstMatrixView a) { return largest_difference(a, Matrix(a.rows, a.cols)); }

double largest_difference(ConstMatrixView a, ConstMatrixView b) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  if (a.rows != b.rows || a.cols != b.cols) return infinity;
  double largest = 0;
  for (Index col = 0; col < a.cols; ++col) {
    for (Index row = 0; row < a.rows; ++row) {
      const double difference = std::abs(a(row, col) - b(row, col));
      if (std::isnan(difference)) return infinity;
      largest = std::max(largest, difference);
    }
  }
  return largest;
}

}  // namespace ninefold::test
