#pragma once

#include "solvers/iterative/iteration.hpp"
#include "strategy/cost_model.hpp"
#include "strategy/sample_drives.hpp"

namespace ninefold {

/// One frequency to solve, the choices made for it so far, and its error budget. The structure and
/// the observer must outlive it.
struct Strategy {
  const Structure& structure;
  double frequency_hz;
  SolverOptions options;
  Index excitations;
  Observer& observer;

  Forecast plan = forecast(structure, frequency_hz, options, excitations);
  Settings settings = first_settings(
      structure, frequency_hz, plan.full_method(), options.tolerance,
      plan.route == Route::every_unknown ? excitations : SampleDrives(structure).rows() + waves(),
      ports() > 0);
  double sensitivity = 1;  ///< of the answers to an error in the integrals; see Sensitivity

  /// The excitations that are ports, and the others.
  [[nodiscard]] Index ports() const { return ports_among(excitations, structure, options); }
  [[nodiscard]] Index waves() const { return excitations - ports(); }
  [[nodiscard]] double matrix_error() const { return fill_error(settings, sensitivity); }
  /// What the matrix leaves of the tolerance.
  [[nodiscard]] double allowed() const { return options.tolerance - matrix_error(); }
  /// A pattern's error, relative to its peak, is about the currents'.
  [[nodiscard]] Error allowed_for_ports() const {
    return Error{1, tuning::pattern_per_tolerance}.times(allowed());
  }
  [[nodiscard]] Cost cost_of(const Settings& other) const {
    return estimate_cost(structure, frequency_hz, plan.full_method(), other);
  }

  /// Takes a measured sensitivity. True if the matrix must then be filled again, with new settings.
  [[nodiscard]] bool needs_closer_fill(double measured);
  /// Asks for closer factors the next time; false if there are none to be had.
  [[nodiscard]] bool tighten_factors();
  /// Goes on to the next route, as the basis of this one did not hold.
  void abandon_route();

  /// These throw AccuracyError, with the error that was `reached` if that is known to miss.
  [[noreturn]] void give_up(double reached, std::string_view cause) const;
  [[noreturn]] void give_up_iterating(double reached) const;

 private:
  /// Takes these settings, unless they would not fit in memory.
  bool adopt(const Settings& next);
  [[nodiscard]] bool has_closer_factors() const;
};

}  // namespace ninefold
