#pragma once

#include "solvers/iterative/iteration.hpp"
#include "solvers/reduced/characteristic_basis.hpp"

namespace ninefold {

/// A preconditioner of the full system, for the currents that a characteristic basis lacks. Those
/// barely reach past their own part, so a `local` inverse with almost no skeleton finds them. The
/// `coarse` inverse, of the reduced system, then corrects that within the basis.
struct TwoLevelPreconditioner final : LinearOperator {
  const LinearOperator &full, &local, &coarse;
  const CharacteristicBasis& basis;

  TwoLevelPreconditioner(const LinearOperator& matrix, const LinearOperator& fine,
                         const LinearOperator& reduced, const CharacteristicBasis& functions)
      : full(matrix), local(fine), coarse(reduced), basis(functions) {}

  void apply(ConstMatrixView voltages, MatrixView currents) const override {
    Matrix residual(voltages);
    local.apply(voltages, currents);
    add_to(residual.view(), -1, full(currents));
    add_to(currents, 1, basis.expand(coarse(basis.reduce_voltages(residual))));
  }
};

}  // namespace ninefold
