#include "elements/step_unit.hpp"

#include <array>
#include <string>

#include "core/text.hpp"

namespace ninefold {

std::optional<double> step_unit(std::string_view text) {
  std::string packed = lower_case(text);
  std::erase_if(packed, [](char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\n'; });
  // A converted unit is defined from a metric one, which the file then holds too: it comes first.
  constexpr std::array<std::pair<std::string_view, double>, 11> units{{
      {"conversion_based_unit('inch'", 0.0254},
      {"conversion_based_unit('foot'", 0.3048},
      {"conversion_based_unit('mil'", 25.4e-6},
      {"conversion_based_unit('millimet", 1e-3},
      {"conversion_based_unit('centimet", 1e-2},
      {"conversion_based_unit('met", 1},
      {"si_unit(.milli.,.metre.)", 1e-3},
      {"si_unit(.centi.,.metre.)", 1e-2},
      {"si_unit(.micro.,.metre.)", 1e-6},
      {"si_unit(.kilo.,.metre.)", 1e3},
      {"si_unit($,.metre.)", 1},
  }};
  for (const auto& [declaration, metres] : units) {
    if (packed.find(declaration) != std::string::npos) return metres;
  }
  return std::nullopt;
}

}  // namespace ninefold
