#pragma once

#include "strategy/strategy.hpp"

namespace ninefold {

/// Solves with every unknown, and makes its preconditioner closer where that fails.
class FullSolver {
 public:
  /// Fills the matrix. The strategy must outlive this.
  explicit FullSolver(Strategy& strategy)
      : strategy_(strategy),
        system_(fill_system(strategy.structure, strategy.frequency_hz, strategy.settings,
                            strategy.observer)) {}

  [[nodiscard]] System& system() { return system_; }

  /// Factorises until a trial with a few ports converges, and returns their rough currents.
  Matrix factorise();
  /// The same with the SampleDrives, whose currents are close enough to fit a basis to.
  [[nodiscard]] Matrix factorise_and_sample();
  /// The currents by the factors alone.
  [[nodiscard]] Matrix rough_currents(ConstMatrixView voltages) const {
    return (*preconditioner_)(voltages);
  }
  void free_factors();

  /// In batches. Factorises if that has not been done.
  [[nodiscard]] Solution solve(ConstMatrixView voltages, const Error& allowed);

 private:
  [[nodiscard]] Preconditioned problem() const {
    return {system_, *preconditioner_, system_.norm()};
  }
  void make_preconditioner();
  [[nodiscard]] bool is_slow() const;
  [[nodiscard]] Solution solve_batch(ConstMatrixView voltages, const Error& allowed);

  Strategy& strategy_;
  System system_;
  std::unique_ptr<LinearOperator> preconditioner_;
  Contraction contraction_;
  double understatement_ = 1;  ///< GMRES's true error over its estimate, for a random current
};

}  // namespace ninefold
