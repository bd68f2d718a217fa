#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ninefold::nastran {

/// Where a card begins. The file's name must outlive it.
struct Origin {
  std::string_view file;
  std::int64_t line = 0;

  [[nodiscard]] std::string where() const;
  [[noreturn]] void fail(const std::string& message) const;
};

/// One entry of bulk data, in small, large or free fields, with its continuation lines.
class Card {
 public:
  /// Of the card that a line begins, in lower case; empty for a continuation line.
  [[nodiscard]] static std::string name_in(std::string_view line);

  /// Forgets the last card. `add_line` then takes the first line and each continuation.
  void begin(std::string name, Origin origin);
  void add_line(std::string_view line);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const Origin& origin() const { return origin_; }

  /// Fields count from 0, after the name. One that is not a number throws InputError.
  [[nodiscard]] std::string_view text(std::size_t field) const;
  [[nodiscard]] std::int64_t integer(std::size_t field,
                                     std::optional<std::int64_t> if_blank = {}) const;
  [[nodiscard]] double real(std::size_t field) const;  ///< 0 if blank

 private:
  [[noreturn]] void refuse(std::size_t field, std::string_view kind) const;

  std::string name_;
  Origin origin_;
  bool aligned_ = true;     ///< whether the name is alone within its field
  std::size_t filled_ = 0;  ///< the fields that the lines so far have room for
  std::vector<std::string> fields_;
};

}  // namespace ninefold::nastran
