#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/text.hpp"
#include "mesh/scanner.hpp"
#include "ninefold/errors.hpp"

namespace ninefold::nastran {

/// Where a card begins. The file's name must outlive it.
struct Origin {
  std::string_view file;
  std::int64_t line = 0;

  [[nodiscard]] std::string where() const { return fmt::format("{}:{}", file, line); }
  template <class... Values>
  [[noreturn]] void fail(fmt::format_string<Values...> text, Values&&... values) const {
    throw InputError(where(), fmt::format(text, std::forward<Values>(values)...));
  }
};

/// One entry of bulk data, in small, large or free fields, with its continuation lines.
class Card {
 public:
  /// Of the card that a line begins, in lower case; empty for a continuation line.
  [[nodiscard]] static std::string name_in(std::string_view line) {
    const std::string_view text = trimmed(line);
    if (text.starts_with('+')) return {};
    return lower_case(text.substr(0, std::min(text.find_first_of("*, \t"), 2 * small_width)));
  }

  /// Forgets the last card. `add_line` then takes the first line and each continuation.
  void begin(std::string name, Origin origin) {
    name_ = std::move(name);
    origin_ = origin;
    filled_ = 0;
    fields_.clear();
  }

  void add_line(std::string_view line) {
    if (filled_ >= most_fields) return;
    const std::size_t comma = line.find(',');
    const std::string columns = comma == none ? columns_of(line) : "";
    const std::string_view head = trimmed(
        comma == none ? std::string_view(columns).substr(0, small_width) : line.substr(0, comma));
    if (filled_ == 0) {
      aligned_ =
          head.size() >= name_.size() && head.find_first_not_of("* \t", name_.size()) == none;
    }
    const std::size_t count = head.starts_with('*') || head.ends_with('*') ? 4 : 8;
    fields_.resize(filled_);  // drops the continuation mark of a free-field line
    filled_ += count;
    for (std::size_t at = comma; at != none && fields_.size() < most_fields;) {
      const std::size_t next = line.find(',', at + 1);
      fields_.emplace_back(trimmed(line.substr(at + 1, next - at - 1)));
      at = next;
    }
    // A free-field card on one long line may or may not have a mark as its tenth field.
    if (filled_ == 8 && fields_.size() == most_fields && !fields_.back().empty() &&
        !parse_fortran_number(fields_[8])) {
      fields_.erase(fields_.begin() + 8);
    }
    const std::size_t width = 8 * small_width / count;
    for (std::size_t at = small_width; at < columns.size(); at += width) {
      fields_.emplace_back(trimmed(std::string_view(columns).substr(at, width)));
    }
  }

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const Origin& origin() const { return origin_; }

  /// Fields count from 0, after the name. One that is not a number throws InputError.
  [[nodiscard]] std::string_view text(std::size_t field) const {
    return field < fields_.size() ? std::string_view(fields_[field]) : "";
  }

  [[nodiscard]] std::int64_t integer(std::size_t field,
                                     std::optional<std::int64_t> if_blank = {}) const {
    const auto value = text(field).empty() ? if_blank : parse_integer(text(field));
    if (!value || !aligned_) refuse(field, "whole");
    return *value;
  }

  /// 0 if blank.
  [[nodiscard]] double real(std::size_t field) const {
    const auto value = text(field).empty() ? 0.0 : parse_fortran_number(std::string(text(field)));
    if (!value || !aligned_) refuse(field, "finite");
    return *value;
  }

 private:
  static constexpr std::size_t small_width = 8, none = std::string_view::npos;
  static constexpr std::size_t most_fields = 12;  ///< CORD2R's, and a continuation mark among them

  /// The columns of a fixed-field line, with tabs as jumps to the next small field.
  static std::string columns_of(std::string_view line) {
    constexpr std::size_t data_columns = 72;
    std::string columns(line.substr(0, data_columns));
    for (std::size_t at = 0; (at = columns.find('\t', at)) != none;) {
      columns.replace(at, 1, small_width - at % small_width, ' ');
    }
    columns.resize(data_columns, ' ');
    return columns;
  }

  [[noreturn]] void refuse(std::size_t field, std::string_view kind) const {
    origin_.fail(
        "field {} of this card is {}, not a {} number. Keep fields in columns of 8 (16 after a *) "
        "or separate them with commas.",
        field + 2, aligned_ ? in_quotes(text(field)) : "out of its columns", kind);
  }

  std::string name_;
  Origin origin_;
  bool aligned_ = true;     ///< whether the name is alone within its field
  std::size_t filled_ = 0;  ///< the fields that the lines so far have room for
  std::vector<std::string> fields_;
};

}  // namespace ninefold::nastran
