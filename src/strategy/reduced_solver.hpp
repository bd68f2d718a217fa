#pragma once

#include "solvers/reduced/characteristic_basis.hpp"
#include "strategy/strategy.hpp"

namespace ninefold {

/// Solves ports in a characteristic basis that is fitted to their currents.
class ReducedSolver {
 public:
  /// Null if it finds no basis and factors that keep within the strategy's budget. `checks` are the
  /// currents of the checking drives in the full system; if it has no rows, they are worked out
  /// here.
  [[nodiscard]] static std::unique_ptr<ReducedSolver> make(System& full, const Strategy& strategy,
                                                           const Samples& samples,
                                                           ConstMatrixView checks);

  /// The currents in the full structure of the SampleDrives' single ports.
  [[nodiscard]] Matrix trial_currents() const { return basis_.expand(contraction_.currents); }
  /// The currents that full voltages drive within the basis, by the factors alone.
  [[nodiscard]] Matrix rough_currents(ConstMatrixView voltages) const {
    return basis_.expand((*inverse_)(basis_.reduce_voltages(voltages)));
  }
  /// Currents of the full structure. The error includes that of the basis.
  [[nodiscard]] Solution solve(std::span<const Index> ports, const Error& allowed) const;

  ReducedSolver(const System& full, const Strategy& strategy, const Samples& samples,
                double accuracy);

 private:
  [[nodiscard]] Preconditioned problem() const { return {system_, *inverse_, system_.norm()}; }
  [[nodiscard]] bool factorise(const Strategy& strategy);
  /// The currents in the full system; empty if the iteration fails.
  [[nodiscard]] Matrix solve_in_full(const System& full, const Strategy& strategy,
                                     ConstMatrixView voltages) const;

  CharacteristicBasis basis_;
  System system_;
  std::unique_ptr<LinearOperator> inverse_;
  Contraction contraction_;
  /// What the basis lacks. Here `currents` is the error of a pattern, relative to its peak.
  Error lacking_;
};

}  // namespace ninefold
