#pragma once

#include <vector>

#include "core/linalg.hpp"
#include "solvers/system.hpp"

namespace ninefold {

/// An inverse that works on columns of the welded mesh's unknowns, in an order of its choice.
class WeldedInverse : public LinearOperator {
 public:
  void apply(ConstMatrixView voltages, MatrixView vectors) const final {
    Matrix columns(std::ssize(unknowns_), vectors.rows);
    for (Index i = 0; i < columns.rows(); ++i) {
      for (Index j = 0; j < columns.cols(); ++j) columns(i, j) = voltages(j, unknowns_[i].plus);
    }
    solve(columns.view());
    for (Index i = 0; i < columns.rows(); ++i) {
      for (Index j = 0; j < columns.cols(); ++j) vectors(j, unknowns_[i].plus) = columns(i, j);
    }
    structure_->dofs.close(vectors);
  }

 protected:
  WeldedInverse(const Structure& structure, std::vector<Unknown> unknowns)
      : structure_(&structure), unknowns_(std::move(unknowns)) {}

  [[nodiscard]] std::span<const Unknown> unknowns() const { return unknowns_; }

 private:
  virtual void solve(MatrixView columns) const = 0;

  const Structure* structure_;
  std::vector<Unknown> unknowns_;
};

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
