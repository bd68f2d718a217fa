#pragma once

#include <string>

#include "case/solver_options.hpp"
#include "lattice/structure.hpp"

namespace ninefold {

/// What one frequency will cost.
struct Forecast {
  Method method = Method::dense;  ///< never `automatic`
  double flops = 0;               ///< seconds times the rate of `measure_flop_rate`
  double bytes = 0;               ///< at the peak
  Index batch = 1;                ///< excitations to solve at once
  /// For `direct`: GMRES solves a few probes and any other voltages, and a ReducedSolver the ports.
  bool reduces = false;
  /// Its basis is fitted to an excerpt, so that the ports need no factors of the full system.
  bool takes_excerpt = false;

  /// How the full system is solved.
  [[nodiscard]] Method full_method() const { return reduces ? Method::gmres : method; }
};

/// The cost of solving for `excitations` right-hand sides by the method of `options`. For
/// `automatic` it is that of the cheapest method that fits, or else of the smallest.
[[nodiscard]] Forecast forecast(const Structure& structure, double frequency_hz,
                                const SolverOptions& options, Index excitations);

/// Throws InputError, starting with `where` and saying what is needed, if the forecast is more than
/// the memory of `options`.
void require_fit(const Forecast& forecast, const SolverOptions& options, const std::string& where);

}  // namespace ninefold
