#pragma once

#include "core/matrix.hpp"

namespace ninefold {

/// A matrix that is known by its action: a product, an inverse or a preconditioner.
class LinearOperator {
 public:
  virtual ~LinearOperator() = default;
  /// y = A x for each row, which is one vector. x and y may be the same. One call at a time.
  virtual void apply(ConstMatrixView x, MatrixView y) const = 0;

  [[nodiscard]] Matrix operator()(ConstMatrixView x) const {
    Matrix y(x.rows, x.cols);
    apply(x, y.view());
    return y;
  }
};

}  // namespace ninefold
