#include "strategy/forecast.hpp"

#include <fmt/format.h>

#include "core/format.hpp"
#include "lattice/excerpt.hpp"
#include "ninefold/errors.hpp"
#include "strategy/cost_model.hpp"
#include "strategy/sample_drives.hpp"

namespace ninefold {
namespace {

/// Of `direct` with a reduced basis, if one may serve.
std::optional<Forecast> forecast_in_basis(const Structure& structure, double frequency_hz,
                                          const SolverOptions& options, Index excitations) {
  const Index samples = SampleDrives(structure).rows(),
              ports = ports_among(excitations, structure, options);
  const Settings settings =
      first_settings(structure, frequency_hz, Method::gmres, options.tolerance,
                     samples + excitations - ports, ports > 0);
  const bool may_hold = settings.loop_strength > tuning::reduced_from_strength &&
                        options.tolerance >= tuning::reduced_from_tolerance;
  if (!options.reduces.value_or(may_hold)) return {};
  const double share = static_cast<double>(excerpt_size(structure, settings.reduced.excerpt_run)) /
                       structure.parts.size();
  const bool has_excerpt = share < tuning::most_excerpt_share;
  // Samples of the whole array cost as much as a few ports, and give plane waves nothing.
  if (!has_excerpt && ports <= (options.reduces ? 0 : 4 * samples)) return {};
  const auto excerpt = has_excerpt
                           ? std::optional(excerpt_of(structure, settings.reduced.excerpt_run))
                           : std::nullopt;
  return reduced_forecast(structure, frequency_hz, settings, ports, excitations - ports,
                          memory_limit(options), excerpt ? &excerpt->structure : nullptr);
}

}  // namespace

Forecast forecast(const Structure& structure, double frequency_hz, const SolverOptions& options,
                  Index excitations) {
  const double memory = memory_limit(options);
  std::vector<Forecast> choices;
  for (const Method method : {Method::dense, Method::rybicki, Method::direct, Method::gmres}) {
    if (options.method != method && options.method != Method::automatic) continue;
    const Settings settings =
        first_settings(structure, frequency_hz, method, options.tolerance, excitations);
    // At a very low frequency only the exact factorisations can tell the loop currents.
    const bool is_hopeless = settings.skeleton.cutoff < tuning::least_cutoff;
    if (is_hopeless && !choices.empty() && choices.front().bytes <= memory) continue;
    if (method == Method::direct) {
      if (const auto reduced = forecast_in_basis(structure, frequency_hz, options, excitations)) {
        choices.push_back(*reduced);
        if (options.reduces.has_value()) continue;
      }
    }
    choices.push_back(estimate_cost(structure, frequency_hz, method, settings)
                          .forecast(method, excitations, memory));
  }
  return std::ranges::min(choices, {}, [&](const Forecast& choice) {
    return choice.bytes <= memory ? std::pair(0, choice.flops) : std::pair(1, choice.bytes);
  });
}

void require_fit(const Forecast& forecast, const SolverOptions& options, const std::string& where) {
  const double memory = memory_limit(options);
  if (forecast.bytes <= memory) return;
  const auto [need, limit] = format_need_and_limit(forecast.bytes, memory);
  throw InputError(
      where, fmt::format("the {} solver would need about {} of memory, and the limit is {}. {} "
                         "fewer cells, a coarser mesh (edges_per_wavelength for an element or a "
                         "STEP file), a looser tolerance or more memory.",
                         name_of(forecast.method), need, limit,
                         options.method == Method::automatic ? "No solver needs less; use"
                                                             : "Try the solver \"auto\","));
}

}  // namespace ninefold
