#include "strategy/strategy.hpp"

#include <fmt/format.h>

#include "core/format.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {

bool Strategy::adopt(const Settings& next) {
  const double memory = memory_limit(options);
  const Forecast needed = cost_of(next).forecast(plan.full_method(), excitations, memory);
  if (needed.bytes > memory) return false;
  settings = next;
  if (plan.route == Route::every_unknown) plan.batch = std::min(plan.batch, needed.batch);
  return true;
}

bool Strategy::needs_closer_fill(double measured) {
  sensitivity = std::max(sensitivity, measured);
  const double overshoot = matrix_error() / (tuning::fill_share * options.tolerance);
  if (overshoot <= 1) return false;
  Settings next = settings;
  next.fill.quadrature = std::max(tuning::least_quadrature, next.fill.quadrature / (2 * overshoot));
  next.fill.compression /= overshoot;
  if (next.fill.compression < tuning::least_cutoff) next.fill.compression = 0;
  next.multiply_in_double();
  const double most = tuning::most_fill_share * options.tolerance,
               best = fill_error(next, sensitivity);
  if (best <= most && (best < 0.8 * matrix_error() || matrix_error() > most) && adopt(next)) {
    observer.note("The currents store much energy; filling again with closer integrals.");
    return true;
  }
  if (matrix_error() <= most) return false;
  // The iteration needs its share too.
  give_up(
      (best <= most ? matrix_error() : best) / tuning::most_fill_share,
      best <= most
          ? "a closer matrix would not fit in memory. Loosen the tolerance, or allow more memory."
          : "the integrals cannot be made accurate enough for a resonance so sharp, or a mesh so "
            "fine for the wavelength. Loosen the tolerance.");
}

bool Strategy::has_closer_factors() const {
  return (plan.method == Method::direct || plan.method == Method::gmres) &&
         settings.skeleton.cutoff >= tuning::least_cutoff;
}

bool Strategy::tighten_factors() {
  Settings next = settings;
  next.skeleton = {settings.skeleton.cutoff / tuning::tightening, false};
  next.multiply_in_double();
  if (!has_closer_factors() || !adopt(next)) return false;
  observer.note(fmt::format("Factorising again, with a cut-off of {:.1e}.", next.skeleton.cutoff));
  return true;
}

void Strategy::abandon_route() {
  if (plan.route == Route::excerpt_basis) {
    // That plan left no room for factors of the full system.
    const double memory = memory_limit(options);
    plan = reduced_forecast(structure, frequency_hz, settings, ports(), waves(), memory);
    if (ports() == 0) plan = cost_of(settings).forecast(Method::gmres, excitations, memory);
    if (plan.bytes > memory) {
      give_up(1, fmt::format("a reduced basis does not hold, and factors of the whole array need "
                             "about {}. Loosen the tolerance, or allow more memory.",
                             format_need_and_limit(plan.bytes, memory).need));
    }
    observer.note("A basis from a smaller array did not hold; turning to the whole array.");
    return;
  }
  observer.note(
      "A reduced basis did not hold the tolerance; solving the ports with every unknown.");
  const Settings plain =
      first_settings(structure, frequency_hz, Method::direct, options.tolerance, excitations);
  Settings next = settings;
  next.skeleton.cutoff = std::min(next.skeleton.cutoff, plain.skeleton.cutoff);
  next.products.count = plain.products.count;
  plan.route = Route::every_unknown;
  if (adopt(next)) return;
  plan.method = Method::gmres;
  if (!adopt(settings)) plan.batch = 1;
}

void Strategy::give_up(double reached, std::string_view cause) const {
  // Rounded up, so that it reads larger than the tolerance.
  const double digit = std::pow(10, std::floor(std::log10(reached)) - 1);
  const bool is_known = reached > options.tolerance && reached < 1;
  throw AccuracyError(fmt::format(
      "at {:.9g} Hz the {} solver reached {}, not the tolerance of {:g}: {}", frequency_hz,
      name_of(plan.method),
      is_known ? fmt::format("an error of {:.1e}", (std::floor(reached / digit) + 1) * digit)
               : "no known accuracy",
      options.tolerance, cause));
}

void Strategy::give_up_iterating(double reached) const {
  give_up(
      reached,
      has_closer_factors()
          ? "closer factors would not fit in memory. Loosen the tolerance, or allow more memory."
          : "rounding dominates, as it does when the mesh is very fine for the wavelength. Loosen "
            "the tolerance, or raise the frequency.");
}

}  // namespace ninefold
