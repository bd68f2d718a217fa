#include "mesh/scanner.hpp"

#include "core/text.hpp"

namespace ninefold {
namespace {

bool is_blank(char letter) { return letter == ' ' || (letter >= '\t' && letter <= '\r'); }

}  // namespace

std::optional<double> parse_fortran_number(std::string text) {
  if (const std::size_t letter = text.find_first_of("dDeE"); letter != std::string::npos) {
    text[letter] = 'e';
  } else if (const std::size_t sign = text.find_first_of("+-", 1); sign != std::string::npos) {
    text.insert(sign, 1, 'e');
  }
  return parse_number(text);
}

std::string_view Scanner::word() {
  while (at_ < data_.size() && is_blank(data_[at_])) ++at_;
  const std::size_t start = at_;
  while (at_ < data_.size() && !is_blank(data_[at_])) ++at_;
  if (at_ > start) mark_ = start;
  return data_.substr(start, at_ - start);
}

std::string_view Scanner::word_in_line() {
  while (at_ < data_.size() && data_[at_] != '\n' && is_blank(data_[at_])) ++at_;
  return at_ < data_.size() && data_[at_] != '\n' ? word() : std::string_view();
}

std::string_view Scanner::line() {
  mark_ = at_;
  const std::size_t end = std::min(data_.find('\n', at_), data_.size());
  at_ = std::min(end + 1, data_.size());
  return data_.substr(mark_, end - mark_);
}

std::string_view Scanner::bytes(std::size_t count) {
  mark_ = at_;
  if (count > bytes_left()) cut_off("more data");
  at_ += count;
  return data_.substr(mark_, count);
}

void Scanner::expect(std::string_view keyword) {
  const std::string_view found = word();
  if (!equal_ignoring_case(found, keyword)) unexpected(found, keyword);
}

void Scanner::end_line() {
  const std::string_view rest = trimmed(line());
  if (!rest.empty()) unexpected(rest, "the end of the line");
}

void Scanner::pass(std::string_view marker) {
  for (std::size_t at = at_; (at = data_.find(marker[0], at)) != std::string_view::npos; ++at) {
    if (equal_ignoring_case(data_.substr(at, marker.size()), marker)) {
      at_ = at + marker.size();
      return;
    }
  }
  cut_off(in_quotes(marker));
}

double Scanner::number() {
  const std::string_view text = word();
  if (const auto value = parse_number(text)) return *value;
  unexpected(text, text.find(',') == std::string_view::npos
                       ? "a finite number"
                       : "a number with a decimal point, not a comma,");
}

std::int64_t Scanner::integer() {
  const std::string_view text = word();
  if (const auto value = parse_integer(text)) return *value;
  unexpected(text, "a whole number");
}

void Scanner::check_count(std::int64_t count, std::string_view what, std::int64_t limit,
                          std::size_t least_bytes) const {
  if (count < 0 || count > limit) {
    fail(
        "the header claims {} {}, and the limit is {}. The file is damaged or too large: export "
        "one cell with its margins.",
        count, what, limit);
  }
  if (count * least_bytes > bytes_left()) {
    fail(
        "the header claims {} {}, but only {} bytes follow: the file is cut off. Copy or export it "
        "again.",
        count, what, bytes_left());
  }
}

std::string Scanner::where() const {
  if (binary_) return fmt::format("{}: byte {}", name_, mark_);
  return fmt::format("{}:{}", name_, std::ranges::count(data_.substr(0, mark_), '\n') + 1);
}

void Scanner::cut_off(std::string_view missing) const {
  fail("the file is cut off: it ends where {} should follow. Copy or export it again.", missing);
}

void Scanner::unexpected(std::string_view found, std::string_view wanted) const {
  if (found.empty() || bytes_left() == 0) cut_off(wanted);
  fail("{} stands where {} should. The file is damaged: export it again.", in_quotes(found),
       wanted);
}

}  // namespace ninefold
