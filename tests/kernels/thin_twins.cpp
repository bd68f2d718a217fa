#include "core/thin_product.hpp"
#include "twins.hpp"

namespace ninefold {
namespace {

template <class T>
std::vector<T> random_numbers(std::mt19937& random, Index count) {
  std::uniform_real_distribution<float> any(-1, 1);
  std::vector<T> numbers(count);
  for (T& number : numbers) {
    number = any(random);
    if constexpr (!std::is_floating_point_v<T>) number.imag(any(random));
  }
  return numbers;
}

/// c lies in a taller matrix, whose last row must stay as it is.
template <class T>
double error_of(std::mt19937& random, Index rows, Index depth, Index cols, Op op, double beta) {
  constexpr double alpha = -1.5;
  const std::vector<T> left = random_numbers<T>(random, rows * depth),
                       right = random_numbers<T>(random, depth * cols),
                       before = random_numbers<T>(random, (rows + 1) * cols);
  const View<const T> a{left.data(), rows, depth, rows};
  const auto b = op == Op::none ? View<const T>{right.data(), depth, cols, depth}
                                : View<const T>{right.data(), cols, depth, cols};
  std::vector<T> after = before;
  const View<T> c{after.data(), rows, cols, rows + 1};
  if (beta == 0) c(0, 0) = std::numeric_limits<float>::quiet_NaN();
  multiply_thin<T>(alpha, a, b, op, beta, c);

  double worst = 0;
  for (Index i = 0; i < std::ssize(after); ++i) {
    const Index row = i % c.stride, col = i / c.stride;
    Complex plain = (row < rows ? beta : 1) * Complex(before[i]);
    for (Index j = 0; j < depth && row < rows; ++j)
      plain += alpha * Complex(a(row, j)) * Complex(op == Op::none ? b(j, col) : b(col, j));
    keep_worst(worst, std::abs(Complex(after[i]) - plain) / std::sqrt(4.0 + 4 * depth));
  }
  return worst;
}

template <class T>
double worst_of_shapes() {
  std::mt19937 random(7);
  double worst = 0;
  for (const Op op : {Op::none, Op::transpose}) {
    // Every remainder of the widest tile; then no depth, several slabs, and a scattered b.
    for (Index rows = 1; rows <= 33; ++rows)
      keep_worst(worst, error_of<T>(random, rows, 5, 1 + 7 * rows % 26, op, rows % 3 / 2.0));
    for (const auto& [depth, cols] : {std::pair{0, 3}, {300, 14}, {50, 530}})
      keep_worst(worst, error_of<T>(random, 3, depth, cols, op, 0.5));
  }
  return worst;
}

}  // namespace

template <class Real>
double thin_product_error() {
  double worst = worst_of_shapes<Real>();
  if (thin_column_bytes() > 0) keep_worst(worst, worst_of_shapes<std::complex<Real>>());
  return worst;
}

template double thin_product_error<float>();
template double thin_product_error<double>();

}  // namespace ninefold
