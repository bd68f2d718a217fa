#pragma once

#include "solvers/port_voltages.hpp"
#include "solvers/system.hpp"
#include "tuning/error_model.hpp"

namespace ninefold {

/// As std::max, but a value that is not a number wins.
inline double worse(double a, double b) { return a >= b || std::isnan(a) ? a : b; }

/// An error of currents that ports drive with 1 W each, or a bound on it.
struct Error {
  double scattering = 0;  ///< in an entry of S
  double currents = 0;    ///< relative, in the CurrentNorm, for the worst excitation

  /// How many times `allowed` it is; infinite if it is not a number.
  [[nodiscard]] double over(const Error& allowed) const {
    if (std::isnan(scattering + currents)) return Bounds::infinity;
    return std::max(scattering / allowed.scattering, currents / allowed.currents);
  }
  [[nodiscard]] Error times(double factor) const {
    return {factor * scattering, factor * currents};
  }
};

/// What an iterative solver takes: Z, a preconditioner M that nearly inverts it, and its norm.
struct Preconditioned {
  const LinearOperator &matrix, &preconditioner;
  const CurrentNorm& norm;
};

/// How an iteration ended, for its worst row.
struct Convergence {
  Error error;           ///< estimated; more than was allowed if the iteration stalled
  Index iterations = 0;  ///< corrections of M v, or steps of GMRES
  double residual = 0;   ///< |M (v - Z x)| / |x|, as last measured

  /// Takes in other rows.
  void add(const Convergence& other) {
    error = {worse(error.scattering, other.error.scattering),
             worse(error.currents, other.error.currents)};
    iterations = std::max(iterations, other.iterations);
    residual = worse(residual, other.residual);
  }
};

struct Solution : Convergence {
  Matrix currents;
};

/// How a preconditioner behaves under iterative refinement, x <- x + M (v - Z x).
struct Contraction {
  Error first;  ///< the first correction, which is about the error of M v itself
  /// The later corrections' sum over the first: the share of it that the first one leaves.
  Error left_share;
  /// The largest ratio of a correction to the one before, or of the random current's error.
  double ratio = 0;
  Matrix currents;  ///< of the trial's voltages
  /// The first corrections of a few `drive_at_random`, which stand for those of all ports.
  Matrix mixed_corrections;
  /// Of what one correction leaves in a column of S, the largest entry over the column's norm.
  double concentration = 1;

  [[nodiscard]] bool is_usable() const { return ratio < tuning::usable_ratio; }
  /// The error, with a margin, that is left after correction number `step` (from 0) of this size,
  /// which was `seen_ratio` of the one before.
  [[nodiscard]] Error left_after(int step, const Error& size, double seen_ratio) const;
  /// The corrections that will be needed.
  [[nodiscard]] int steps(const Error& allowed) const;
};

/// Refines some voltages and a random current, whose error brings out any part of the matrix that
/// the preconditioner has wrong, however weakly those voltages drive it. `rounding` is the
/// product's.
[[nodiscard]] Contraction measure_contraction(const Preconditioned& problem,
                                              ConstMatrixView voltages, double rounding);

/// Iterative refinement.
[[nodiscard]] Solution refine(const Preconditioned& problem, const Contraction& contraction,
                              ConstMatrixView voltages, const Error& allowed);

/// The memory of a refinement in the precision of T, which serves batch after batch.
template <class T>
struct RefinementSpace {
  Buffer<T> currents, change, residual;
};

/// Iterative refinement of these ports with 1 W each. Their currents are left in `space.currents`.
template <class T>
[[nodiscard]] Convergence refine_ports(const Preconditioned& problem,
                                       const Contraction& contraction, std::span<const Index> ports,
                                       const Error& allowed, RefinementSpace<T>& space);

/// The Krylov vectors that `gmres` keeps for each excitation.
inline constexpr Index gmres_restart = 20;

/// GMRES on M Z x = M v, for all rows in step.
[[nodiscard]] Solution gmres(const Preconditioned& problem, ConstMatrixView voltages,
                             const Error& allowed, Observer& observer);

/// At most one short cycle of it, for a relative `accuracy` so loose that the fitted residual is
/// the true one. The error that it returns may be larger.
[[nodiscard]] Solution rough_gmres(const Preconditioned& problem, ConstMatrixView voltages,
                                   double accuracy);

struct GmresTrial {
  Solution solution;
  double error;  ///< of the currents, relative: the estimate, or the random current's true error
  double understatement;  ///< that true error over the estimate, and at least 1
};

/// GMRES for some voltages and those of a known random current, which no part of the matrix can
/// hide from, and which need be no closer than `random_accuracy`. An error below `harmless` counts
/// as no understatement.
[[nodiscard]] GmresTrial try_gmres(const Preconditioned& problem, ConstMatrixView voltages,
                                   const Error& wanted, double harmless, Observer& observer);

/// One closed row with every coefficient alike in the norm, the same at every call.
[[nodiscard]] Matrix random_current(const CurrentNorm& norm);

/// to += factor from, on all threads.
void add_to(MatrixView to, double factor, ConstMatrixView from);

/// The preconditioned residual M (Z x - v): what to subtract from the currents, as far as M knows.
[[nodiscard]] Matrix residual_of(const Preconditioned& problem, ConstMatrixView currents,
                                 ConstMatrixView voltages);

}  // namespace ninefold
