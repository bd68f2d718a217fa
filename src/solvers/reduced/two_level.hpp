#pragma once

#include "solvers/reduced/characteristic_basis.hpp"

namespace ninefold {

/// A preconditioner of the full system, from the factors of a reduced one. The currents that a
/// characteristic basis lacks barely reach past their own part, so a `local` inverse with almost no
/// skeleton finds them. The `coarse` inverse then corrects that within the basis.
class TwoLevelPreconditioner final : public LinearOperator {
 public:
  TwoLevelPreconditioner(const LinearOperator& full, std::unique_ptr<LinearOperator> local,
                         const LinearOperator& coarse, const CharacteristicBasis& basis)
      : full_(full), local_(std::move(local)), coarse_(coarse), basis_(basis) {}

  void apply(ConstMatrixView voltages, MatrixView currents) const override {
    Matrix residual = basis_.reduce_voltages(voltages);
    local_->apply(voltages, currents);
    add_to(residual.view(), -1, basis_.reduce_voltages(full_(currents)));
    add_to(currents, 1, basis_.expand(coarse_(residual)));
  }

 private:
  const LinearOperator& full_;
  std::unique_ptr<LinearOperator> local_;
  const LinearOperator& coarse_;
  const CharacteristicBasis& basis_;
};

}  // namespace ninefold
