#pragma once

#include <cstdint>
#include <initializer_list>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

/// Checked views of a TOML document. They are cheap to copy and keep the document alive. Whatever
/// is missing, of the wrong type or out of range throws InputError with the file, line and key.
///
///   const Table solver = root.at("solver").table();
///   solver.allow({"method", "tolerance"});
///   if (const auto value = solver.find("tolerance")) tolerance = value->number(1e-8, 0.1);
namespace ninefold {

struct TomlNode;
class Table;

inline constexpr std::size_t max_toml_bytes = 4'000'000;

class Value {
 public:
  /// "case.toml:12: array[1].pitch"
  [[nodiscard]] std::string where() const;
  /// Throws InputError about this value. The message gives the cause, then the remedy.
  [[noreturn]] void fail(const std::string& message) const;

  [[nodiscard]] bool is_number() const;
  [[nodiscard]] bool is_text() const;
  [[nodiscard]] bool is_list() const;
  [[nodiscard]] bool is_table() const;

  /// Always finite. Ranges include their ends.
  [[nodiscard]] double number() const;
  [[nodiscard]] double number(double least, double most) const;
  [[nodiscard]] std::int64_t integer(std::int64_t least, std::int64_t most) const;
  /// A number in `unit`, or text with an SI prefix: for "Hz", 2.4e9 or "2.4 GHz".
  [[nodiscard]] double quantity(std::string_view unit, double least, double most) const;
  [[nodiscard]] bool boolean() const;
  [[nodiscard]] const std::string& text() const;
  /// Which of `words` the text is, in any letter case.
  [[nodiscard]] std::size_t choice(std::span<const std::string_view> words) const;
  [[nodiscard]] std::size_t choice(std::initializer_list<std::string_view> words) const;

  [[nodiscard]] std::vector<Value> list() const;
  /// A list of exactly `size` items.
  [[nodiscard]] std::vector<Value> list(std::size_t size) const;
  [[nodiscard]] Table table() const;

 private:
  friend class Table;
  struct Document;
  Value(std::shared_ptr<const Document> document, const TomlNode* node, std::string path);
  [[noreturn]] void expected(std::string_view what) const;
  [[nodiscard]] double within(double value, double least, double most, std::string_view unit) const;

  std::shared_ptr<const Document> document_;
  const TomlNode* node_;
  std::string path_;
};

class Table {
 public:
  /// The root of a TOML file, from its bytes in any encoding that `decode_text` reads.
  [[nodiscard]] static Table parse(std::string_view bytes, const std::string& name);

  [[nodiscard]] std::string where() const { return self_.where(); }
  /// The key need not be present.
  [[nodiscard]] std::string where(std::string_view key) const;
  [[noreturn]] void fail(const std::string& message) const { self_.fail(message); }

  /// Refuses any other key, naming the known ones and the likely one. Call it first.
  void allow(std::span<const std::string_view> keys) const;
  void allow(std::initializer_list<std::string_view> keys) const;

  /// In the order of the file's lines.
  [[nodiscard]] std::vector<std::string> keys() const;
  [[nodiscard]] bool has(std::string_view key) const { return find(key).has_value(); }
  [[nodiscard]] std::optional<Value> find(std::string_view key) const;
  /// A required key. `example` is a value to show if it is missing.
  [[nodiscard]] Value at(std::string_view key, std::string_view example = "...") const;
  /// Every [[key]]; one for a lone [key], and none if the key is absent.
  [[nodiscard]] std::vector<Table> tables(std::string_view key) const;

 private:
  friend class Value;
  explicit Table(Value self) : self_(std::move(self)) {}
  [[nodiscard]] Value child(const TomlNode& node, std::string_view key) const;

  Value self_;
};

}  // namespace ninefold
