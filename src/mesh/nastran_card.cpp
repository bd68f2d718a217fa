#include "mesh/nastran_card.hpp"

#include <fmt/format.h>

#include "core/text.hpp"
#include "mesh/scanner.hpp"
#include "ninefold/errors.hpp"

namespace ninefold::nastran {
namespace {

constexpr std::size_t small_width = 8, none = std::string_view::npos;
constexpr std::size_t most_fields = 12;  ///< CORD2R's, and a continuation mark among them

/// The columns of a fixed-field line, with tabs as jumps to the next small field.
std::string columns_of(std::string_view line) {
  constexpr std::size_t data_columns = 72;
  std::string columns(line.substr(0, data_columns));
  for (std::size_t at = 0; (at = columns.find('\t', at)) != none;) {
    columns.replace(at, 1, small_width - at % small_width, ' ');
  }
  columns.resize(data_columns, ' ');
  return columns;
}

}  // namespace

std::string Origin::where() const { return fmt::format("{}:{}", file, line); }

void Origin::fail(const std::string& message) const { throw InputError(where(), message); }

std::string Card::name_in(std::string_view line) {
  const std::string_view text = trimmed(line);
  if (text.starts_with('+')) return {};
  return lower_case(text.substr(0, std::min(text.find_first_of("*, \t"), 2 * small_width)));
}

void Card::begin(std::string name, Origin origin) {
  name_ = std::move(name);
  origin_ = origin;
  filled_ = 0;
  fields_.clear();
}

void Card::add_line(std::string_view line) {
  if (filled_ >= most_fields) return;
  const std::size_t comma = line.find(',');
  const std::string columns = comma == none ? columns_of(line) : "";
  const std::string_view head = trimmed(
      comma == none ? std::string_view(columns).substr(0, small_width) : line.substr(0, comma));
  if (filled_ == 0) {
    aligned_ = head.size() >= name_.size() && head.find_first_not_of("* \t", name_.size()) == none;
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

std::string_view Card::text(std::size_t field) const {
  return field < fields_.size() ? std::string_view(fields_[field]) : "";
}

std::int64_t Card::integer(std::size_t field, std::optional<std::int64_t> if_blank) const {
  const auto value = text(field).empty() ? if_blank : parse_integer(text(field));
  if (!value || !aligned_) refuse(field, "whole");
  return *value;
}

double Card::real(std::size_t field) const {
  const auto value = text(field).empty() ? 0.0 : parse_fortran_number(std::string(text(field)));
  if (!value || !aligned_) refuse(field, "finite");
  return *value;
}

void Card::refuse(std::size_t field, std::string_view kind) const {
  origin_.fail(
      fmt::format("field {} of this card is {}, not a {} number. Keep fields in columns of 8 (16 "
                  "after a *) or separate them with commas.",
                  field + 2, aligned_ ? in_quotes(text(field)) : "out of its columns", kind));
}

}  // namespace ninefold::nastran
