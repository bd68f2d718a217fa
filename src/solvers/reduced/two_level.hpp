#pragma once

#include "solvers/reduced/mixed_product.hpp"

namespace ninefold {

/// A preconditioner of the full system, from the factors of a reduced one. The currents that a
/// characteristic basis lacks barely reach past their own part, so a `local` inverse with almost no
/// skeleton finds them. Only what the basis lacks is kept of that, so its far field can be
/// neglected, and the `coarse` inverse finds the rest.
class TwoLevelPreconditioner final : public LinearOperator {
 public:
  TwoLevelPreconditioner(MixedProduct mixed, std::unique_ptr<LinearOperator> local,
                         const LinearOperator& coarse, const CharacteristicBasis& basis)
      : mixed_(std::move(mixed)), local_(std::move(local)), coarse_(coarse), basis_(basis) {}

  [[nodiscard]] const MixedProduct& mixed() const { return mixed_; }

  void apply(ConstMatrixView voltages, MatrixView currents) const override {
    Matrix residual = basis_.reduce_voltages(voltages);
    local_->apply(voltages, currents);
    add_to(currents, -1, basis_.expand(basis_.reduce_currents(currents)));
    add_to(residual.view(), -1, mixed_.of_full(currents, far_tier - 1));
    add_to(currents, 1, basis_.expand(coarse_(residual)));
  }

 private:
  MixedProduct mixed_;
  std::unique_ptr<LinearOperator> local_;
  const LinearOperator& coarse_;
  const CharacteristicBasis& basis_;
};

}  // namespace ninefold
