#include "case/csv.hpp"

#include <algorithm>

#include "core/text.hpp"

namespace ninefold::csv {
namespace {

constexpr std::size_t max_columns = 256, none = std::string_view::npos;
constexpr std::string_view angle_sign = "\u2220", degree_sign = "\u00B0";

bool remove_prefix(std::string& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.erase(0, prefix.size());
  return true;
}

bool remove_suffix(std::string& text, std::string_view suffix) {
  if (!text.ends_with(suffix)) return false;
  text.resize(text.size() - suffix.size());
  return true;
}

/// A term with its sign and its imaginary unit: i, j or Julia's im, before or after the digits.
std::optional<double> imaginary_in(std::string term) {
  remove_prefix(term, "+");
  const double sign = remove_prefix(term, "-") ? -1 : 1;
  for (const std::string_view unit : {"1im", "1i", "1j"}) {
    if (remove_suffix(term, std::string("*").append(unit))) term += 'i';
  }
  if (remove_suffix(term, "im") || remove_suffix(term, "i") || remove_suffix(term, "j")) {
    remove_suffix(term, "*");
  } else if (remove_prefix(term, "i") || remove_prefix(term, "j")) {
    remove_prefix(term, "*");
  } else {
    return std::nullopt;
  }
  const auto value = term.empty() ? 1.0 : number_in(term);
  return value ? std::optional(sign * *value) : std::nullopt;
}

/// The length of a complex number in brackets at the start of the text, or 0.
std::size_t bracketed_length(std::string_view text) {
  constexpr std::size_t longest = 100;
  const std::size_t length = text.substr(0, longest).find(')') + 1;
  return complex_in(text.substr(0, length)) ? length : 0;
}

/// Where blanks separate the cells, joins "1", "+" and "2i", and "Phase" and "(deg)".
void join_terms(std::vector<std::string>& cells) {
  for (std::size_t at = 1; at < cells.size(); ++at) {
    const std::string& cell = cells[at];
    const bool is_unit = cell.find_first_of("([") == 0 &&
                         cell.find_first_of(")]") == cell.size() - 1 &&
                         cell.find_first_of("0123456789") == none;
    const bool is_sign = at + 1 < cells.size() &&
                         (cell == "+" || cell == "-" || cell == angle_sign) &&
                         complex_in(cells[at - 1] + cell + cells[at + 1]);
    if (!is_unit && !is_sign) continue;
    cells[at - 1] += is_unit ? ' ' + cell : cell + cells[at + 1];
    cells.erase(cells.begin() + at, cells.begin() + at + (is_unit ? 1 : 2));
  }
}

}  // namespace

char separator_of(std::string_view line) {
  for (const char separator : {'\t', ';', '|', ','}) {
    bool quoted = false;
    for (const char letter : line) {
      quoted = quoted != (letter == '"');
      if (letter == separator && !quoted) return separator;
    }
  }
  return ' ';
}

std::vector<std::string> split(std::string_view line, char separator) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  std::size_t bracketed = 0;  // characters that are still within brackets
  for (; !line.empty(); line.remove_prefix(1), bracketed -= bracketed > 0 ? 1 : 0) {
    const char letter = line[0];
    if (letter == '(' && bracketed == 0) bracketed = bracketed_length(line);
    if (letter == '"') {
      quoted = !quoted;
    } else if (letter != separator || quoted || bracketed > 0) {
      cells.back() += letter;
    } else if (cells.size() <= max_columns && (separator != ' ' || !cells.back().empty())) {
      cells.emplace_back();
    }
  }
  for (std::string& cell : cells) cell = std::string(trimmed(cell));
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  if (separator == ' ') join_terms(cells);
  return cells;
}

std::optional<double> number_in(std::string cell) {
  std::ranges::replace(cell, ',', '.');
  return parse_number(cell);
}

std::optional<Complex> complex_in(std::string_view cell) {
  std::string text = lower_case(cell);
  std::erase(text, ' ');
  const bool bracketed = remove_prefix(text, "(");
  if (bracketed && !remove_suffix(text, ")")) return std::nullopt;
  const auto both = [](std::optional<double> first, std::optional<double> second) {
    return first && second ? std::optional(Complex(*first, *second)) : std::nullopt;
  };
  if (const std::size_t at = text.find(angle_sign); at != none) {
    remove_suffix(text, degree_sign) || remove_suffix(text, "deg");
    const auto polar =
        both(number_in(text.substr(0, at)), number_in(text.substr(at + angle_sign.size())));
    if (!polar) return std::nullopt;
    return polar->real() * std::polar(1.0, radians(polar->imag()));
  }
  if (text.find_first_of("ij") == none) {
    const std::size_t comma = text.find(',');
    if (!bracketed || comma == none) return std::nullopt;
    return both(parse_number(text.substr(0, comma)), parse_number(text.substr(comma + 1)));
  }
  // The second term starts at a sign that is not an exponent's.
  std::size_t at = text.find_first_of("+-", 1);
  if (at != none && text[at - 1] == 'e') at = text.find_first_of("+-", at + 1);
  if (at == none) return both(0, imaginary_in(text));
  return both(number_in(text.substr(0, at)), imaginary_in(text.substr(at)));
}

std::optional<std::int64_t> index_in(std::string_view cell) {
  const std::size_t label = lower_case(cell).find_first_not_of("abcdefghijklmnopqrstuvwxyz _#");
  const auto number = number_in(std::string(cell.substr(std::min(label, cell.size()))));
  if (!number || *number != std::floor(*number) || std::abs(*number) > 1e15) return std::nullopt;
  return static_cast<std::int64_t>(*number);
}

}  // namespace ninefold::csv
