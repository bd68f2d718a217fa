#include "elements/step_check.hpp"

#include <fmt/format.h>

#include <algorithm>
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

}  // namespace ninefold
