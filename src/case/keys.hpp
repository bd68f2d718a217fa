#pragma once

#include <span>
#include <string_view>
#include <vector>

/// The keys of the case file. The readers refuse all others, and the JSON Schema is made from them.
namespace ninefold {

struct Key {
  std::string_view name;
  /// What the value may be, with | between the choices: `flag`, `text`, `number`, `point` (a list
  /// of numbers), `list`, or a table's name. With a * after it, there may be a list of them.
  std::string_view form;
  std::string_view meaning;
  std::vector<std::string_view> words;  ///< in the order that the reader's `choice` counts them
};

struct KeyTable {
  std::string_view name;
  std::vector<Key> keys;
};

/// The first is the root of a case.
[[nodiscard]] std::span<const KeyTable> key_tables();

/// These throw std::logic_error for a table or a key that is not there.
[[nodiscard]] std::vector<std::string_view> keys_of(std::string_view table);
[[nodiscard]] const Key& key_of(std::string_view table, std::string_view key);
[[nodiscard]] inline std::span<const std::string_view> words_of(std::string_view table,
                                                                std::string_view key) {
  return key_of(table, key).words;
}

}  // namespace ninefold
