#include "strategy/forecast.hpp"

#include <fmt/format.h>

#include "core/format.hpp"
#include "lattice/excerpt.hpp"
#include "ninefold/errors.hpp"
#include "strategy/cost_model.hpp"
#include "strategy/sample_drives.hpp"

namespace ninefold {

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
    const Index samples = SampleDrives(structure).rows();
    const bool may_reduce =
        method == Method::direct && !structure.ports.empty() &&
        options.reduces.value_or(std::min(excitations, std::ssize(structure.ports)) > 4 * samples &&
                                 settings.loop_strength > tuning::reduced_from_strength &&
                                 options.tolerance >= tuning::reduced_from_tolerance);
    if (may_reduce) {
      const double share =
          static_cast<double>(excerpt_size(structure, settings.reduced.excerpt_run)) /
          structure.parts.size();
      choices.push_back(reduced_forecast(
          structure, frequency_hz,
          first_settings(structure, frequency_hz, Method::gmres, options.tolerance, samples),
          excitations, memory,
          share < tuning::most_excerpt_share ? std::optional(share) : std::nullopt));
      if (options.reduces.has_value()) continue;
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
