#include "elements/step_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <unordered_set>
#include <vector>

#include "core/text.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

/// Counts an entity, given the text that follows its "=".
void count_entity(std::string_view text, StepContents& contents) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t\n"), text.size()));
  const std::string type = lower_case(text.substr(0, text.find_first_of("( \t\n#")));
  if (type == "advanced_face" || type == "face_surface" || type == "face") ++contents.faces;
  if (type.ends_with("triangulated_face") || type.ends_with("triangulated_surface_set")) {
    ++contents.tessellations;
  }
  if (type == "document_file" || type == "product_definition_with_associated_documents") {
    ++contents.external_parts;
  }
}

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

StepContents require_whole_step(std::string_view text, const std::string& name) {
  constexpr std::string_view remedy = "Export or copy it again.";
  const std::size_t end = lower_case(text).rfind("end-iso-10303-21");
  if (end == std::string::npos) {
    throw InputError(
        name, fmt::format("this STEP file is cut off: END-ISO-10303-21 is missing. {}", remedy));
  }
  text = text.substr(0, end);

  // "#12 = ..." defines an entity, and any other "#12" outside strings and comments refers to it.
  StepContents contents;
  std::unordered_set<std::string_view> defined;
  std::vector<std::string_view> references;
  for (std::size_t at = 0; (at = text.find_first_of("#'/", at)) != std::string_view::npos;) {
    const std::size_t start = at++;
    if (text[start] == '#') {
      at = std::min(text.find_first_not_of("0123456789", at), text.size());
      const std::string_view entity = text.substr(start, at - start);
      const std::size_t next = text.find_first_not_of(" \t\n", at);
      if (next != std::string_view::npos && text[next] == '=') {
        defined.insert(entity);
        count_entity(text.substr(next + 1), contents);
      } else if (entity.size() > 1 && entity != "#0") {  // some programs write #0 for "none"
        references.push_back(entity);
      }
    } else if (text[start] == '\'' || text.substr(start).starts_with("/*")) {
      const std::string_view closing = text[start] == '/' ? "*/" : "'";
      at = std::min(text.find(closing, start + closing.size()), text.size()) + closing.size();
    }
  }
  for (const std::string_view entity : references) {
    if (defined.contains(entity)) continue;
    const auto line = 1 + std::ranges::count(text.substr(0, entity.data() - text.data()), '\n');
    throw InputError(
        fmt::format("{}:{}", name, line),
        fmt::format("this STEP file is damaged: it refers to {}, which is not in it. {}",
                    in_quotes(entity), remedy));
  }
  return contents;
}

void hide_tessellations(std::string& text) {
  const std::string lower = lower_case(text);
  for (std::size_t at = 0; (at = lower.find("tessellated_", at)) != std::string::npos; ++at) {
    text[at] = 'X';
  }
}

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
