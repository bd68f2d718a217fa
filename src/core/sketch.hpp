#pragma once

#include <random>
#include <span>

#include "core/linalg.hpp"

namespace ninefold {

/// Stands for any number of complex vectors by a few sums of them with random signs, which keep
/// their Gram matrix within a small factor in every direction that matters.
class Sketch {
 public:
  /// `rank` is about the most real directions that will be told apart.
  Sketch(Index length, Index rank) : sums_(length, rank + 16) {}

  /// Adds each column, times its weight. `key` seeds the signs, and differs from call to call.
  void add(ConstMatrixView columns, std::span<const double> weights, unsigned key) {
    is_empty_ = false;
    std::seed_seq seed{key};
    std::minstd_rand random(seed);
    for (Index col = 0; col < columns.cols; ++col) {
      const double* from = as_real(columns).column(col);
      for (int copy = 0; copy < copies; ++copy) {
        const auto draw = random();
        double* to = as_real(sums_.view()).column(draw / 2 % sums_.cols());
        const double factor = draw % 2 == 0 ? weights[col] : -weights[col];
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

  /// The upper triangle of Re(Sum w^2 v v^H) for the vectors with each entry scaled.
  [[nodiscard]] RealMatrix gram(std::span<const double> scales) const {
    const Index length = sums_.rows();
    RealMatrix result(length, length);
    if (is_empty_) return result;
    constexpr Index chunk = 256;
    Matrix rows(std::min(chunk, sums_.cols()), length);
    for (Index first = 0; first < sums_.cols(); first += chunk) {
      const Index count = std::min(chunk, sums_.cols() - first);
      const auto some = rows.view().block(0, 0, count, length);
      transpose(sums_.view().block(0, first, length, count), some);
      for (Index i = 0; i < length; ++i) {
        const double scale = scales[i] / std::sqrt(copies);
        for (Index row = 0; row < count; ++row) some(row, i) *= scale;
      }
      add_gram(as_real(some), result.view());
    }
    return result;
  }

 private:
  static constexpr int copies = 3;
  Matrix sums_;
  bool is_empty_ = true;
};

}  // namespace ninefold
