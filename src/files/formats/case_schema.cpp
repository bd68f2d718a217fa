#include "files/formats/case_schema.hpp"

#include <nlohmann/json.hpp>

#include "case/element_input.hpp"
#include "case/keys.hpp"
#include "elements/element.hpp"

namespace ninefold {
namespace {

using Json = nlohmann::ordered_json;

Json of_type(const char* type) { return Json::object({{"type", type}}); }
Json reference(std::string_view table) {
  return Json::object({{"$ref", "#/definitions/" + std::string(table)}});
}
Json list_of(const Json& item) { return Json::object({{"type", "array"}, {"items", item}}); }

Json schema_of_form(std::string_view form) {
  // Text in a number's place is a formula, or has a unit.
  Json number = Json::object({{"type", Json::array({"number", "string"})}});
  if (form == "number") return number;
  if (form == "point") return list_of(number);
  if (form == "flag") return of_type("boolean");
  if (form == "text") return of_type("string");
  if (form == "list") return of_type("array");
  if (form == "names") return of_type("object");
  if (form == "kinds")
    return Json::object({{"type", "object"}, {"additionalProperties", reference("kind")}});
  return reference(form);
}

/// Words are offered and not demanded, since the checks take them in any letter case.
Json schema_of(const Key& key) {
  Json choices = Json::array();
  if (!key.words.empty()) choices.push_back(Json::object({{"enum", key.words}}));
  for (std::string_view rest = key.form; !rest.empty();) {
    const std::string_view form = rest.substr(0, rest.find('|'));
    rest.remove_prefix(std::min(rest.size(), form.size() + 1));
    choices.push_back(schema_of_form(form.substr(0, form.find('*'))));
    if (form.ends_with('*')) choices.push_back(list_of(choices.back()));
  }
  return Json::object({{"description", key.meaning}, {"anyOf", choices}});
}

Json schema_of(std::span<const Key> keys) {
  Json properties = Json::object();
  for (const Key& key : keys) properties[std::string(key.name)] = schema_of(key);
  return Json::object(
      {{"type", "object"}, {"properties", properties}, {"additionalProperties", false}});
}

Key element_key(const ElementType& type, std::string_view name) {
  const auto dimension = std::ranges::find(type.dimensions, name, &Dimension::name);
  if (dimension != type.dimensions.end()) return {name, "number", dimension->meaning};
  Key key = key_of("element", name);
  if (name == "polarization") key.words.resize(type.polarizations);
  return key;
}

/// The keys depend on the type.
Json element_schema() {
  Key type_key = key_of("element", "type");
  type_key.words = element_names();
  Json cases = Json::array();
  for (const ElementType& type : element_types()) {
    std::vector<Key> keys;
    for (const std::string_view name : element_keys(type)) keys.push_back(element_key(type, name));
    Json condition;
    condition["properties"]["type"]["const"] = type.name;
    cases.push_back(Json::object({{"if", condition}, {"then", schema_of(keys)}}));
  }
  return Json::object({{"type", "object"},
                       {"required", Json::array({"type"})},
                       {"properties", Json::object({{"type", schema_of(type_key)}})},
                       {"allOf", cases}});
}

}  // namespace

std::string case_schema() {
  Json schema = Json::object(
      {{"$schema", "http://json-schema.org/draft-07/schema#"}, {"title", "A ninefold case"}});
  schema.update(schema_of(key_tables().front().keys));
  for (const auto& [name, keys] : key_tables().subspan(1))
    schema["definitions"][std::string(name)] =
        name == "element" ? element_schema() : schema_of(keys);
  return schema.dump(1) + "\n";
}

}  // namespace ninefold
