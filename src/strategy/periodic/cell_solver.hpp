#pragma once

#include "strategy/forecast.hpp"
#include "strategy/frequency_solver.hpp"
#include "strategy/periodic/cell_basis.hpp"
#include "strategy/periodic/near_block_sweep.hpp"

namespace ninefold {

/// What an infinite array gives at one frequency.
struct CellSolution {
  std::vector<CellAnswer> answers;  ///< for each point
  std::vector<Index> strongest;     ///< the few points with the most current
  SolveStatistics statistics;
  std::optional<double> sweep_error;  ///< where the near blocks were interpolated
};

/// Solves an infinite array for many directions, one frequency after another. A few directions are
/// solved with every function, until a basis of their currents predicts the next ones; all are then
/// solved in that basis. The basis, and for a sweep the near blocks, serve later frequencies too.
class CellSolver {
 public:
  /// The cell must outlive this. `points` is how many a frequency will have. Near blocks are
  /// interpolated where S keeps a `sweep_tolerance`.
  CellSolver(const Structure& cell, const SolverOptions& options, Index points,
             std::optional<double> sweep_tolerance = {});

  /// Throws AccuracyError where the tolerance cannot be reached.
  [[nodiscard]] CellSolution solve(double frequency_hz, std::span<const CellPoint> points,
                                   Observer& observer);
  /// A row for each source of an answer of the last solve.
  [[nodiscard]] Matrix currents(const CellAnswer& answer) const {
    return transposed(basis_.expand(answer.currents).view());
  }
  [[nodiscard]] const Structure& cell() const { return cell_; }

 private:
  class Frequency;

  const Structure& cell_;
  SolverOptions options_;
  std::optional<double> sweep_tolerance_;
  NearCopies copies_;
  double quadrature_;
  NearBlockSweep sweep_;
  CellBasis basis_;
  std::optional<NearBlockSweep> reduced_sweep_;  ///< in that basis, until either changes
  /// Of its columns. The later ones are from directions that it predicted, or from the last one.
  Index needed_, checks_from_;
};

/// The indices of at most `most` points, each as far as can be from those before it. One that
/// repeats another's Bloch vector is left out.
[[nodiscard]] std::vector<Index> spread_points(std::span<const CellPoint> points, Index most,
                                               Index first = 0);

/// Of one frequency. Throws InputError for a cell that is past a limit.
[[nodiscard]] Forecast forecast_cell(const Structure& cell, double frequency_hz,
                                     const SolverOptions& options, Index points);

}  // namespace ninefold
