#pragma once

#include "core/linalg.hpp"
#include "solvers/exact/slabs.hpp"
#include "solvers/exact/welded_inverse.hpp"

namespace ninefold {

/// For Z = [A B; B^T C] with A block Toeplitz over the slabs: the block Levinson (Rybicki)
/// recursion for A, and the Schur complement C - B^T inverse(A) B for the rest.
class RybickiInverse final : public WeldedInverse {
 public:
  RybickiInverse(const System& system, Observer& observer)
      : RybickiInverse(system, find_slabs(system.structure()), observer) {}

 private:
  RybickiInverse(const System& system, Slabs slabs, Observer& observer);

  void recurse(const Matrix& first_row, Observer& observer);
  void solve_toeplitz(MatrixView columns) const;
  void solve(MatrixView columns) const override;

  SlabShape shape_;
  /// A forward_ = [P; 0; ...; 0] and A backward_ = [0; ...; 0; Q], each with a unit block there.
  Matrix forward_, backward_;
  Lu forward_pivot_, backward_pivot_;  ///< P and Q
  Matrix response_;                    ///< inverse(A) B
  Lu complement_;
};

}  // namespace ninefold
