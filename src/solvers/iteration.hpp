#pragma once

#include "solvers/system.hpp"

namespace ninefold {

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
  Error first;         ///< of M v itself
  double ratio = 0;    ///< of one correction to the one before, for the trial's voltages
  double slowest = 0;  ///< the same for the error that shrinks most slowly
  Matrix currents;     ///< of the trial's voltages

  [[nodiscard]] bool is_usable() const { return ratio < 0.5 && slowest < 0.5; }
  /// The error that is left after a correction of size 1, with a margin.
  [[nodiscard]] double leftover(double seen_ratio) const {
    return 2 * std::max(ratio, seen_ratio) /
           (1 - std::max({ratio, slowest, std::min(seen_ratio, 0.9)}));
  }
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
                             const Error& allowed);

/// M (Z currents - voltages): what to subtract from the currents, as far as M knows.
[[nodiscard]] Matrix excess(System& system, const Inverse& inverse, ConstMatrixView currents,
                            ConstMatrixView voltages);

/// sqrt(Z0 / 2): S_ij is delta_ij less this times the current of port i when port j has 1 W.
[[nodiscard]] inline double wave_factor(const Gap& port) {
  return std::sqrt(port.load.resistance_ohm.value_or(0) / 2);
}

}  // namespace ninefold
