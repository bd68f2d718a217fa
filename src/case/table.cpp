#include "case/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "case/arithmetic.hpp"
#include "case/lengths.hpp"
#include "case/toml_tree.hpp"
#include "core/text.hpp"
#include "core/types.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {

struct Value::Document {
  std::string name;
  TomlNode root;
  Parameters parameters;
};

namespace {

using Type = TomlNode::Type;

constexpr std::size_t max_parameters = 1000;

std::string described(const TomlNode& node) {
  switch (node.type) {
    case Type::number:
      return fmt::format("the number {}", node.number);
    case Type::boolean:
      return node.number != 0 ? "true" : "false";
    case Type::text:
      return "the text " + in_quotes(node.text) + foreign_character(node.text);
    case Type::date:
      return "a date or time";
    case Type::list:
      return "a list of " + counted(std::ssize(node.items), "item");
    case Type::table:
      break;
  }
  return "a table";
}

/// Other text is taken for a number that has been given quotes or a unit by mistake.
bool is_formula(std::string_view text, const Parameters& parameters) {
  const std::string plain = lower_case(plain_symbols(text));
  if (parse_number(trimmed(plain))) return false;
  const auto has = [&](std::string_view part) { return plain.find(part) != std::string::npos; };
  return !parameters.empty() ||
         std::ranges::any_of(std::array{"*", "/", "(", "^", "wavelength", "lambda", "\u03BB"}, has);
}

/// Each may use those above it, which the root sees as they are added.
void define_parameters(const Table& root, Parameters& parameters) {
  if (const auto design = root.find("design_frequency")) {
    const double hertz = parameters["design_frequency"] = design->quantity("Hz", 1, 1e16);
    parameters["wavelength"] = speed_of_light / hertz /
                               read_unit(root.at("unit", R"("mm" above the first table.)")).metres;
  }
  if (!root.has("parameters")) return;
  const Table table = root.at("parameters").table();
  if (table.keys().size() > max_parameters)
    table.fail(
        fmt::format("there are more than the limit of {} parameters. Give fewer.", max_parameters));
  for (const std::string& name : table.keys()) {
    const Value value = table.at(name);
    if (!is_free_name(name) || name == "design_frequency") {
      value.fail(
          "this name is taken, or is not one of letters, digits and _ that starts with a letter. "
          "Choose another.");
    }
    const double number = value.number();
    parameters[name] = number;
  }
}

}  // namespace

Value::Value(std::shared_ptr<const Document> document, const TomlNode* node, std::string path)
    : document_(std::move(document)), node_(node), path_(std::move(path)) {}

std::string Value::where() const {
  if (path_.empty()) return document_->name;
  if (node_ == &document_->root) return fmt::format("{}: {}", document_->name, path_);
  return fmt::format("{}:{}: {}", document_->name, node_->line, path_);
}

void Value::fail(const std::string& message) const { throw InputError(where(), message); }

void Value::expected(std::string_view what) const {
  fail(fmt::format("this is {}. Give {}.", described(*node_), what));
}

bool Value::is_number() const { return node_->type == Type::number; }
bool Value::is_text() const { return node_->type == Type::text; }
bool Value::is_list() const { return node_->type == Type::list; }
bool Value::is_table() const { return node_->type == Type::table; }

double Value::within(double value, double least, double most, std::string_view unit) const {
  if (value >= least && value <= most) return value;
  const std::string_view blank = unit.empty() ? "" : " ";
  fail(
      fmt::format("{0:.10g}{3}{4} is out of range: the limits are {1:.10g} and {2:.10g}{3}{4}. "
                  "Give a value between them.",
                  value, least, most, blank, unit));
}

double Value::number() const {
  if (is_text() && is_formula(text(), document_->parameters)) {
    try {
      return evaluate_formula(text(), document_->parameters);
    } catch (const FormulaError& error) {
      fail(error.what());
    }
  }
  if (!is_number()) expected(is_text() ? "a number, without quotes or a unit" : "a number");
  if (!std::isfinite(node_->number)) expected("a finite number");
  return node_->number;
}

double Value::number(double least, double most) const { return within(number(), least, most, ""); }

std::int64_t Value::integer(std::int64_t least, std::int64_t most) const {
  if (number() != std::floor(number())) expected("a whole number");
  constexpr double exact = 0x1p53;
  return static_cast<std::int64_t>(number(std::max(-exact, static_cast<double>(least)),
                                          std::min(exact, static_cast<double>(most))));
}

double Value::quantity(std::string_view unit, double least, double most) const {
  if (!is_text()) return within(number(), least, most, unit);
  const auto value = parse_quantity(text(), unit);
  const auto is_named = [&](const auto& parameter) {
    return text().find(parameter.first) != std::string::npos;
  };
  if (!value && std::ranges::any_of(document_->parameters, is_named))
    return within(number(), least, most, unit);
  if (!value) {
    const std::string_view prefix = unit == "Hz"  ? "G"
                                    : unit == "H" ? "n"
                                    : unit == "F" ? "p"
                                                  : "k";
    expected(
        fmt::format("a number in {0}, or one with a decimal point{1} and a unit, as in "
                    "\"2.4 {2}{0}\"",
                    unit, text().find(',') != std::string::npos ? " (not a comma)" : "", prefix));
  }
  return within(*value, least, most, unit);
}

bool Value::boolean() const {
  if (node_->type != Type::boolean) expected("true or false, without quotes");
  return node_->number != 0;
}

const std::string& Value::text() const {
  if (!is_text()) expected("text in quotes");
  return node_->text;
}

std::size_t Value::choice(std::span<const std::string_view> words) const {
  if (!is_text()) expected(listed(words) + ", in quotes");
  const std::string plain = plain_symbols(text());
  for (std::size_t index = 0; index < words.size(); ++index) {
    if (equal_ignoring_case(trimmed(plain), words[index])) return index;
  }
  fail(fmt::format("{}{} is not known.{} Use {}.", in_quotes(text()), foreign_character(text()),
                   suggestion(text(), words), listed(words)));
}

std::size_t Value::choice(std::initializer_list<std::string_view> words) const {
  return choice(std::span(words.begin(), words.size()));
}

std::vector<Value> Value::list() const {
  if (!is_list()) expected("a list in [brackets]");
  std::vector<Value> items;
  items.reserve(node_->items.size());
  for (const TomlNode& item : node_->items) {
    items.push_back({document_, &item, fmt::format("{}[{}]", path_, items.size() + 1)});
  }
  return items;
}

std::vector<Value> Value::list(std::size_t size) const {
  if (!is_list() || node_->items.size() != size) {
    expected(fmt::format("a list of {} in [brackets]{}", size,
                         node_->items.size() > size ? ", with decimal points, not commas" : ""));
  }
  return list();
}

Table Value::table() const {
  if (!is_table()) expected("one table: a [section], or {key = value, ...}");
  return Table(*this);
}

Table Table::parse(std::string_view bytes, const std::string& name) {
  if (bytes.size() > max_toml_bytes) {
    throw InputError(name, fmt::format("the file is longer than the limit of {} MB. Check that it "
                                       "is the case file.",
                                       max_toml_bytes / 1'000'000));
  }
  const std::string text = decode_text(bytes, name);
  const auto document = std::make_shared<Value::Document>(Value::Document{name});
  try {
    document->root = parse_toml_tree(text, name);
  } catch (const InputError& error) {
    // In some code pages, the second byte of a character is that of a backslash.
    if (!needs_code_page(bytes)) throw;
    throw InputError(
        "", fmt::format("{} The file is not UTF-8, which may be the cause: save it as UTF-8 first.",
                        error.what()));
  }
  Table root({document, &document->root, ""});
  define_parameters(root, document->parameters);
  return root;
}

Value Table::child(const TomlNode& node, std::string_view key) const {
  const std::string quoted = in_quotes(key);
  const bool plain = !key.empty() && quoted.substr(1, quoted.size() - 2) == key;
  return {self_.document_, &node,
          self_.path_ + (self_.path_.empty() ? "" : ".") + (plain ? std::string(key) : quoted)};
}

std::string Table::where(std::string_view key) const {
  return find(key).value_or(child(*self_.node_, key)).where();
}

void Table::allow(std::span<const std::string_view> keys) const {
  for (const TomlNode& item : self_.node_->items) {
    if (std::ranges::find(keys, item.key) != keys.end()) continue;
    child(item, item.key)
        .fail(fmt::format("unknown key {}.{} The keys here are {}.", in_quotes(item.key),
                          suggestion(item.key, keys), listed(keys, "and")));
  }
}

void Table::allow(std::initializer_list<std::string_view> keys) const {
  allow(std::span(keys.begin(), keys.size()));
}

std::vector<std::string> Table::keys() const {
  std::vector<std::string> result;
  result.reserve(self_.node_->items.size());
  for (const TomlNode& item : self_.node_->items) result.push_back(item.key);
  return result;
}

std::optional<Value> Table::find(std::string_view key) const {
  for (const TomlNode& item : self_.node_->items) {
    if (item.key == key) return child(item, key);
  }
  return std::nullopt;
}

Value Table::at(std::string_view key, std::string_view example) const {
  if (auto value = find(key)) return *std::move(value);
  fail(fmt::format("the key {0} is missing. Add {0} = {1}", key, example));
}

std::vector<Table> Table::tables(std::string_view key) const {
  const auto value = find(key);
  if (!value) return {};
  if (!value->is_list()) return {value->table()};
  std::vector<Table> result;
  for (const Value& item : value->list()) result.push_back(item.table());
  return result;
}

}  // namespace ninefold
