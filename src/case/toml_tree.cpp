#include "case/toml_tree.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>

#include "core/text.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

/// The position just past the string that opens at `start`, or past its line if it is not closed.
std::size_t string_end(std::string_view text, std::size_t start) {
  const char quote = text[start];
  const std::string triple(3, quote);
  const bool multiline = text.substr(start).starts_with(triple);
  for (std::size_t at = start + (multiline ? 3 : 1); at < text.size(); ++at) {
    if (text[at] == '\\' && quote == '"') {
      ++at;
    } else if (!multiline && (text[at] == quote || text[at] == '\n')) {
      return at + 1;
    } else if (multiline && text.substr(at).starts_with(triple)) {
      return std::min(text.find_first_not_of(quote, at), text.size());
    }
  }
  return text.size();
}

/// Outside strings and comments: turns the no-break spaces of pasted text into blanks, and refuses
/// other characters beyond ASCII and keys of so many parts that toml++ would exhaust the stack.
std::string screened(std::string_view text, const std::string& name) {
  constexpr int max_dots = 16;
  std::string result;
  const auto where = [&] {
    return fmt::format("{}:{}", name, std::ranges::count(result, '\n') + 1);
  };
  int dots = 0;
  for (std::size_t at = 0; at < text.size();) {
    const char letter = text[at];
    std::size_t end = at + 1;
    if (text.substr(at).starts_with("\u00A0")) {
      result += ' ';
      at += 2;
      continue;
    }
    if (letter == '"' || letter == '\'') {
      end = string_end(text, at);
    } else if (letter == '#') {
      end = std::min(text.find('\n', at), text.size());
    } else if (letter == '=' || letter == ',' || letter == '\n') {
      dots = 0;
    } else if (letter == '.' && ++dots > max_dots) {
      throw InputError(where(),
                       "there are too many dots. Put text in quotes, and a comma between "
                       "the numbers of a list.");
    } else if ((letter & 0x80) != 0) {
      while (end < text.size() && (text[end] & 0xC0) == 0x80) ++end;
      throw InputError(where(), fmt::format("the character {} may stand only in quotes or in a "
                                            "comment. Type straight quotes (\") and a plain minus "
                                            "sign (-).",
                                            in_quotes(text.substr(at, end - at))));
    }
    result += text.substr(at, end - at);
    at = end;
  }
  return result;
}

std::string_view line_of(std::string_view text, std::size_t number) {
  for (; number > 1 && text.find('\n') != std::string_view::npos; --number) {
    text.remove_prefix(text.find('\n') + 1);
  }
  return trimmed(text.substr(0, text.find('\n')));
}

/// The remedy for the usual slips.
std::string_view remedy(std::string_view line) {
  line = line.substr(0, line.find('#'));
  const auto has = [&](std::string_view part) { return line.find(part) != std::string_view::npos; };
  if (has("\\")) return "Separate folders with /, or put the path in single quotes.";
  if (has(";")) return "Separate items with commas, and write numbers with a decimal point.";
  if (has("=") && has(",") && !has("[") && !has("{")) {
    return "Write numbers with a decimal point, not a decimal comma, and lists in [brackets].";
  }
  if (line.starts_with('[')) return "A table may be opened once; [[array]] has double brackets.";
  if (!has("=")) return "Write key = value, or start a comment or a title with #.";
  return "Give each key once, put text and numbers with units in quotes (\"2.4 GHz\"), and write a "
         "digit on both sides of a decimal point.";
}

TomlNode converted(const toml::node& node) {
  using Type = TomlNode::Type;
  TomlNode result{.type = Type::date, .line = static_cast<int>(node.source().begin.line)};
  if (const auto* table = node.as_table()) {
    result.type = Type::table;
    for (const auto& [key, value] : *table) {
      result.items.push_back(converted(value));
      result.items.back().key = key.str();
    }
    std::ranges::stable_sort(result.items, {}, &TomlNode::line);
  } else if (const auto* list = node.as_array()) {
    result.type = Type::list;
    for (const toml::node& item : *list) result.items.push_back(converted(item));
  } else if (const auto* text = node.as_string()) {
    result.type = Type::text;
    result.text = text->get();
  } else if (const auto* flag = node.as_boolean()) {
    result.type = Type::boolean;
    result.number = flag->get() ? 1 : 0;
  } else if (node.is_number()) {
    result.type = Type::number;
    result.number = node.is_integer() ? static_cast<double>(node.as_integer()->get())
                                      : node.as_floating_point()->get();
  }
  return result;
}

}  // namespace

TomlNode parse_toml_tree(std::string_view text, const std::string& name) {
  try {
    return converted(toml::parse(screened(text, name)));
  } catch (const toml::parse_error& error) {
    const std::size_t number = error.source().begin.line;
    const std::string_view line = line_of(text, number);
    std::string cause(error.description());
    std::erase_if(cause, [](unsigned char byte) { return byte < ' ' || byte >= 0x7F; });
    throw InputError(
        fmt::format("{}:{}", name, number),
        fmt::format("{} is not valid TOML ({}). {}", in_quotes(line), cause, remedy(line)));
  }
}

}  // namespace ninefold
