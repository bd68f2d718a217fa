#pragma once

#include <mutex>

#include "lattice/structure.hpp"

namespace ninefold {

/// How a component's functions are made of its corner functions.
struct CornerMap {
  /// A function that a corner function is a term of.
  struct Use {
    int function;
    double sign;
  };
  Index stride;                        ///< the triangles, padded for the kernels
  std::vector<std::vector<Use>> uses;  ///< for each corner
  /// For each function, where its two terms are in a row of a kernel's output.
  std::vector<std::array<int, 2>> terms;
  std::vector<int> grounded;  ///< the whole functions that have one term

  explicit CornerMap(const Component& component);
};

/// Sums couplings of corner functions into a block, from any thread.
class BlockAssembly {
 public:
  /// All four must outlive this.
  BlockAssembly(const BasisSpace& row_basis, const CornerMap& rows, const CornerMap& columns,
                MatrixView block)
      : row_basis_(row_basis), rows_(rows), columns_(columns), block_(block) {}

  /// Adds `sign` times the couplings of a triangle of the columns, laid out as `couple_with_many`
  /// has them. They are zero beyond the first `count` triangles of the rows.
  void add(Index triangle, const Complex* couplings, Index count, double sign = 1);

 private:
  const BasisSpace& row_basis_;
  const CornerMap &rows_, &columns_;
  MatrixView block_;
  std::array<std::mutex, 64> column_locks_;
};

/// to += from^T.
void add_transposed(ConstMatrixView from, MatrixView to);
/// Adds its transpose to a square matrix.
void add_transpose(Matrix& block);

}  // namespace ninefold
