#include "strategy/forecast.hpp"

#include <fmt/format.h>

#include "core/format.hpp"
#include "lattice/excerpt.hpp"
#include "ninefold/errors.hpp"
#include "strategy/cost_model.hpp"
#include "strategy/probes.hpp"

namespace ninefold {
namespace {

/// A larger excerpt, with its check, costs more than the whole array's probes.
constexpr double most_excerpt_share = 0.4;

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
    const bool is_hopeless = settings.skeleton.cutoff < least_cutoff;
    if (is_hopeless && !choices.empty() && choices.front().bytes <= memory) continue;
    const Index probes = Probes(structure).rows();
    const bool may_reduce =
        method == Method::direct && !structure.ports.empty() &&
        options.reduces.value_or(std::min(excitations, std::ssize(structure.ports)) > 4 * probes &&
                                 settings.loop_strength > 1e-3 && options.tolerance >= 1e-6);
    if (may_reduce) {
      const double share =
          static_cast<double>(excerpt_size(structure, ExcerptProbes::run)) / structure.parts.size();
      choices.push_back(reduced_forecast(
          structure, frequency_hz,
          first_settings(structure, frequency_hz, Method::gmres, options.tolerance, probes),
          excitations, memory, share < most_excerpt_share ? std::optional(share) : std::nullopt));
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
  throw InputError(
      where,
      fmt::format("the {} solver would need about {} of memory, and the limit is {}. {}",
                  name_of(forecast.method), format_bytes(forecast.bytes), format_bytes(memory),

                  options.method == Method::automatic
                      ? "No solver needs less; use fewer cells, a coarser mesh, a looser tolerance "
                        "or more memory."
                      : "Try the solver \"auto\", fewer cells, a coarser mesh or more memory."));
}

}  // namespace ninefold
