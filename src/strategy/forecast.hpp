#pragma once

#include <string>

#include "case/solver_options.hpp"
#include "lattice/structure.hpp"

namespace ninefold {

/// How `direct` solves the ports. For other voltages, a basis preconditions GMRES. A route that
/// fails its check gives way to the next.
enum class Route {
  excerpt_basis,  ///< in a characteristic basis that is fitted to an excerpt of the array
  sampled_basis,  ///< in one that is fitted to samples of the whole, which GMRES solves
  every_unknown
};

/// What one frequency will cost.
struct Forecast {
  Method method = Method::dense;  ///< never `automatic`
  double flops = 0;               ///< seconds times the rate of `measure_flop_rate`
  double bytes = 0;               ///< at the peak
  Index batch = 1;                ///< excitations to solve at once
  Route route = Route::every_unknown;
  bool is_lean = false;  ///< what can be made again is freed between its uses, to save memory
  double most_factor_bytes = Bounds::infinity;  ///< of a reduced system, that may be in memory
  double spilled_bytes = 0;                     ///< the rest, on disk
  double sampling_flops = 0;  ///< the part of `flops` that lent samples would save
  Index wave_batch = 1;       ///< the batch of the full system, on a route with a basis

  [[nodiscard]] Index full_batch() const {
    return route == Route::every_unknown ? batch : wave_batch;
  }
  /// How the system with every unknown is solved.
  [[nodiscard]] Method full_method() const {
    return route == Route::every_unknown ? method : Method::gmres;
  }
};

/// How many of so many excitations are ports.
[[nodiscard]] inline Index ports_among(Index excitations, const Structure& structure,
                                       const SolverOptions& options) {
  return std::min(excitations, options.solved_ports.value_or(std::ssize(structure.ports)));
}

/// The cost of solving for `excitations` right-hand sides by the method of `options`. For
/// `automatic` it is that of the cheapest method that fits, or else of the smallest.
[[nodiscard]] Forecast forecast(const Structure& structure, double frequency_hz,
                                const SolverOptions& options, Index excitations);

/// Throws InputError, starting with `where` and saying what is needed, if the forecast is more than
/// the memory of `options`.
void require_fit(const Forecast& forecast, const SolverOptions& options, const std::string& where);

}  // namespace ninefold
