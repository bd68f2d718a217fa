#pragma once

#include "core/linalg.hpp"
#include "solvers/exact/welded_inverse.hpp"

namespace ninefold {

/// The whole matrix of the welded mesh, factorised by LAPACK.
class DenseInverse final : public WeldedInverse {
 public:
  explicit DenseInverse(const System& system)
      : WeldedInverse(system.structure(), system.structure().dofs.unknowns()),
        factors_(system.entries(unknowns(), unknowns())) {}

 private:
  void solve(MatrixView columns) const override { factors_.solve(columns); }

  Lu factors_;
};

}  // namespace ninefold
