#pragma once

#include "solvers/port_voltages.hpp"
#include "solvers/system.hpp"

namespace ninefold {

/// As std::max, but a value that is not a number wins.
inline double worse(double a, double b) { return a >= b || std::isnan(a) ? a : b; }

/// An error of currents that ports drive with 1 W each, or a bound on it.
struct Error {
  double scattering = 0;  ///< in an entry of S
  double currents = 0;    ///< relative, in the norm of System, for the worst excitation

  /// How many times `allowed` it is; infinite if it is not a number.
  [[nodiscard]] double over(const Error& allowed) const {
    if (std::isnan(scattering + currents)) return Bounds::infinity;
    return std::max(scattering / allowed.scattering, currents / allowed.currents);
  }
  [[nodiscard]] Error times(double factor) const {
    return {factor * scattering, factor * currents};
  }
};

struct Solution {
  Matrix currents;
  Error error;  ///< estimated; more than was allowed if the iteration stalled
};

/// How an inverse behaves under iterative refinement, x <- x + M (v - Z x).
struct Contraction {
  Error first;  ///< the first correction, which is about the error of M v itself
  /// The later corrections' sum over the first: the share of it that the first one leaves.
  Error left_share;
  /// The largest ratio of a correction to the one before, or of the random current's error.
  double ratio = 0;
  Matrix currents;  ///< of the trial's voltages

  [[nodiscard]] bool is_usable() const { return ratio < 0.5; }
  /// The error, with a margin, that is left after correction number `step` (from 0) of this size,
  /// which was `seen_ratio` of the one before.
  [[nodiscard]] Error left_after(int step, const Error& size, double seen_ratio) const;
  /// The corrections that will be needed.
  [[nodiscard]] int steps(const Error& allowed) const;
};

/// Refines some voltages and a random current, whose error brings out any part of the matrix that
/// the inverse has wrong, however weakly those voltages drive it.
[[nodiscard]] Contraction measure_contraction(System& system, const Inverse& inverse,
                                              ConstMatrixView voltages);

/// Iterative refinement with the exact product.
[[nodiscard]] Solution refine(System& system, const Inverse& inverse,
                              const Contraction& contraction, ConstMatrixView voltages,
                              const Error& allowed);

/// The Krylov vectors that `gmres` keeps for each excitation.
inline constexpr Index gmres_restart = 20;

/// GMRES on M Z x = M v in the norm of System, for all rows in step.
[[nodiscard]] Solution gmres(System& system, const Inverse& inverse, ConstMatrixView voltages,
                             const Error& allowed, Observer& observer);

/// to += factor from, on all threads.
void add_to(MatrixView to, double factor, ConstMatrixView from);

/// M (Z currents - voltages): what to subtract from the currents, as far as M knows.
[[nodiscard]] Matrix excess(System& system, const Inverse& inverse, ConstMatrixView currents,
                            ConstMatrixView voltages);

}  // namespace ninefold
