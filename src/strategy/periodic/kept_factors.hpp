#pragma once

#include <optional>

#include "core/linalg.hpp"

namespace ninefold {

/// Solves one system after another. The directions of a scan change little of a cell's matrix, so
/// the LU factors of the first are a close preconditioner for the others.
class KeptFactors {
 public:
  /// `accuracy` is relative, of the preconditioned residual.
  explicit KeptFactors(double accuracy) : accuracy_(accuracy) {}

  /// b = inverse(matrix) b. It is factorised unless that takes longer than to iterate.
  void solve(Matrix matrix, MatrixView b);
  [[nodiscard]] int factorisations() const { return factorisations_; }

 private:
  /// False, with b as it was, if so many steps will not do.
  bool iterate(const Matrix& matrix, MatrixView b, Index steps) const;

  double accuracy_;
  std::optional<Lu> first_;  ///< until it has failed
  int factorisations_ = 0;
};

}  // namespace ninefold
