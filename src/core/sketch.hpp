#pragma once

#include <limits>
#include <random>
#include <span>

#include "core/linalg.hpp"

namespace ninefold {

/// Stands for any number of complex vectors by a few sums of them with random signs, which keep
/// their Gram matrix within a small factor in every direction that matters.
template <class Real>
class Sketch {
 public:
  using Scalar = std::complex<Real>;

  /// `rank` is about the most real directions that will be told apart.
  Sketch(Index length, Index rank) : sums_(length, rank + 16) {}

  /// Adds each column, times its weight. `key` seeds the signs, and differs from call to call.
  /// Calls for different ranges of entries, which start at `first`, may run side by side.
  void add(View<const Scalar> columns, std::span<const double> weights, unsigned key,
           Index first = 0) {
    std::seed_seq seed{key};
    std::minstd_rand random(seed);
    for (Index col = 0; col < columns.cols; ++col) {
      const Real* from = as_real(columns).column(col);
      for (int copy = 0; copy < copies; ++copy) {
        const auto draw = random();
        Real* to = as_real(sums_.view()).column(draw / 2 % sums_.cols()) + 2 * first;
        const auto factor = static_cast<Real>(draw % 2 == 0 ? weights[col] : -weights[col]);
#pragma omp simd
        for (Index i = 0; i < 2 * columns.rows; ++i) to[i] += factor * from[i];
      }
    }
  }

  /// The sums, one to a row.
  [[nodiscard]] Matrix rows() const {
    Matrix result(sums_.cols(), sums_.rows());
    transpose(sums_.view(), result.view());
    for (Index i = 0; i < result.size(); ++i) result.data()[i] /= std::sqrt(copies);
    return result;
  }

  /// The upper triangle of Re(Sum w^2 v v^H) for the vectors with each entry scaled. It is summed
  /// in single precision if that resolves norms as small as `cutoff`.
  [[nodiscard]] RealMatrix gram(std::span<const double> scales, double cutoff = 0) const {
    constexpr double resolved = 100 * std::numeric_limits<float>::epsilon();
    if (cutoff == 0 || square(cutoff) < resolved * largest_diagonal(scales))
      return gram_in<double>(scales);
    RealMatrix result(sums_.rows(), sums_.rows());
    copy(gram_in<float>(scales).view(), result.view());
    return result;
  }

 private:
  [[nodiscard]] double largest_diagonal(std::span<const double> scales) const {
    std::vector<double> diagonal(scales.size());
    for (Index col = 0; col < sums_.cols(); ++col) {
      for (Index i = 0; i < sums_.rows(); ++i)
        diagonal[i] += square(sums_(i, col).real()) + square(sums_(i, col).imag());
    }
    double largest = 0;
    for (Index i = 0; i < sums_.rows(); ++i)
      largest = std::max(largest, square(scales[i]) * diagonal[i]);
    return largest / copies;
  }

  template <class Sum>
  [[nodiscard]] Dense<Sum> gram_in(std::span<const double> scales) const {
    const Index length = sums_.rows();
    Dense<Sum> result(length, length);
    constexpr Index chunk = 256;
    Dense<std::complex<Sum>> rows(std::min(chunk, sums_.cols()), length);
    for (Index first = 0; first < sums_.cols(); first += chunk) {
      const Index count = std::min(chunk, sums_.cols() - first);
      const auto some = rows.view().block(0, 0, count, length);
      transpose(sums_.view().block(0, first, length, count), some);
      for (Index i = 0; i < length; ++i) {
        const auto scale = static_cast<Sum>(scales[i] / std::sqrt(copies));
        for (Index row = 0; row < count; ++row) some(row, i) *= scale;
      }
      add_gram(as_real(some), result.view());
    }
    return result;
  }

  static constexpr int copies = 3;
  Dense<Scalar> sums_;
};

}  // namespace ninefold
