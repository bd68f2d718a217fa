#include "elements/step_unit.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "core/text.hpp"

namespace ninefold {
namespace {

constexpr std::size_t none = std::string_view::npos;

/// From just past the first `marker` to the end of that entity; empty if there is none.
std::string_view after(std::string_view text, std::string_view marker) {
  const std::size_t at = text.find(marker);
  if (at == none) return {};
  text.remove_prefix(at + marker.size());
  return text.substr(0, text.find(';'));
}

/// The definition of the entity that `from` refers to first.
std::string_view referred(std::string_view file, std::string_view from) {
  const std::string_view rest = after(from, "#");
  const std::string number(rest.substr(0, rest.find_first_not_of("0123456789")));
  return number.empty() ? std::string_view() : after(file, '#' + number + '=');
}

std::optional<double> metric_length(std::string_view entity) {
  constexpr std::array<std::pair<std::string_view, double>, 7> units{{
      {".kilo.,.metre.", 1e3},
      {"$,.metre.", 1},
      {".deci.,.metre.", 1e-1},
      {".centi.,.metre.", 1e-2},
      {".milli.,.metre.", 1e-3},
      {".micro.,.metre.", 1e-6},
      {".nano.,.metre.", 1e-9},
  }};
  for (const auto& [declaration, metres] : units) {
    if (entity.find(declaration) != none) return metres;
  }
  return std::nullopt;
}

/// Any other unit, whatever its name, refers to a measure: a number and a metric unit.
std::optional<double> converted_length(std::string_view file, std::string_view entity) {
  std::string_view measure = referred(file, after(entity, "conversion_based_unit("));
  measure.remove_prefix(std::min(measure.find_first_of("-.0123456789"), measure.size()));
  const auto factor = parse_number(measure.substr(0, measure.find_first_of("),")));
  const auto base = metric_length(referred(file, measure));
  if (!factor || !base || *factor < 1e-12 || *factor > 1e12) return std::nullopt;
  return *factor * *base;
}

}  // namespace

std::optional<double> step_unit(std::string_view text) {
  std::string file = lower_case(text);
  std::erase_if(file, [](char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\n'; });
  // The geometry's context lists a few units, of length and of angles, in any order.
  constexpr int most_units = 8;
  std::string_view list = after(file, "global_unit_assigned_context(");
  for (int index = 0; index < most_units; ++index, list = after(list, ",")) {
    const std::string_view entity = referred(file, list);
    if (const auto metres = metric_length(entity)) return metres;
    if (const auto metres = converted_length(file, entity)) return metres;
  }
  return std::nullopt;
}

}  // namespace ninefold
