#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace ninefold {

/// A value of a TOML document. Readers see it through Value and Table.
struct TomlNode {
  enum class Type { number, boolean, text, date, list, table };

  Type type = Type::table;
  int line = 0;
  std::string key;  ///< in the table that holds it
  double number = 0;
  std::string text;
  std::vector<TomlNode> items;  ///< of a list or a table, in the order of the file
};

/// Throws InputError, starting with `name` and the line, if the UTF-8 text is not TOML.
[[nodiscard]] TomlNode parse_toml_tree(std::string_view text, const std::string& name);

}  // namespace ninefold
