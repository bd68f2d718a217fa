#pragma once

#include "core/matrix.hpp"

namespace ninefold {

/// A matrix that is known by its action: a product, an inverse or a preconditioner.
class LinearOperator {
 public:
  virtual ~LinearOperator() = default;
  /// y = A x for each row, which is one vector. x and y may be the same. One call at a time.
  virtual void apply(ConstMatrixView x, MatrixView y) const = 0;
  /// The same for vectors in single precision. An operator that works in it spares the copies.
  virtual void apply_single(View<const SingleComplex> x, View<SingleComplex> y) const {
    Matrix wide(x.rows, x.cols);
    copy(x, wide.view());
    apply(wide, wide.view());
    copy(wide.view(), y);
  }

  [[nodiscard]] Matrix operator()(ConstMatrixView x) const {
    Matrix y(x.rows, x.cols);
    apply(x, y.view());
    return y;
  }
};

/// `apply` or `apply_single`, as the vectors have it.
template <class T>
void apply_in_precision(const LinearOperator& matrix, In<T> x, View<T> y) {
  if constexpr (std::is_same_v<T, Complex>) {
    matrix.apply(x, y);
  } else {
    matrix.apply_single(x, y);
  }
}

}  // namespace ninefold
