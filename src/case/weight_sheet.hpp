#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <optional>

#include "case/csv.hpp"
#include "case/units.hpp"
#include "core/text.hpp"
#include "ninefold/errors.hpp"
#include "ninefold/observer.hpp"

namespace ninefold::weights {

using csv::complex_in, csv::number_in, csv::separator_of, csv::split;

inline constexpr std::size_t max_rows = 2'000'000;
inline constexpr std::string_view letters = "abcdefghijklmnopqrstuvwxyz";

enum Column { port, re, im, magnitude, magnitude_db, phase_deg, phase_rad, column_kinds };

inline constexpr std::string_view header_advice =
    "Name the columns in a first row: re,im or magnitude,phase_deg, with port first if you like.";

struct Line {
  int number;
  std::string_view text;
};

/// How the cells of a row are written, and which cell holds what.
struct Layout {
  char separator = ',';
  std::size_t width = 0;
  std::array<std::optional<std::size_t>, column_kinds> columns{};
  std::vector<std::string> titles{};  ///< empty for a table with no header
  bool is_assumed = false;            ///< plain numbers with no header are taken as re and im
};

/// The letters of a title in lower case, between blanks. The degree sign counts as "deg".
inline std::string word_of(std::string_view title) {
  std::string word = " ";
  for (const char letter : lower_case(title)) {
    if (letter >= 'a' && letter <= 'z') word += letter;
  }
  const bool in_degrees =
      (word == " phase" || word == " angle") && title.find("\u00B0") != std::string::npos;
  return word + (in_degrees ? "deg " : " ");
}

/// How surely a title says that its column numbers the ports: 2 as "Element" does, 1 as "No." or
/// none at all, and otherwise 0.
inline int index_rank(std::string_view title) {
  std::string word = word_of(title);
  if (std::ranges::any_of(title, [](unsigned char byte) { return byte >= 0x80; })) return 0;
  for (const std::string_view count : {"number ", "index ", "num ", "idx ", "id ", "no ", "nr "}) {
    if (!word.ends_with(count)) continue;
    word.replace(word.size() - count.size(), count.size(), " ");
    break;
  }
  if (word == "  " || word == " n " || word == " i " || word == " k ") return 1;
  constexpr std::string_view nouns =
      " port ports element elements elem el channel chan ch antenna ant feed source radiator cell ";
  return nouns.find(word) != std::string::npos ? 2 : 0;
}

inline std::optional<Column> column_named(std::string_view title) {
  constexpr std::array<std::string_view, column_kinds> spellings{
      " port portnumber portno ",
      " re real realpart weightre weightreal incidentre ",
      " im imag imaginary imaginarypart weightim weightimag incidentim ",
      " magnitude mag amplitude amp abs weight weights ",
      " magnitudedb magdb amplitudedb ampdb db ",
      " phase phasedeg phasedegrees angle angledeg deg degrees ",
      " phaserad phaseradians anglerad rad radians "};
  // "-30 dB" is a value, not a name.
  const std::size_t start = lower_case(title).find_first_of(letters);
  if (parse_number(trimmed(title.substr(0, start)))) return std::nullopt;
  const std::string word = word_of(title);
  for (int column = 0; column < column_kinds; ++column) {
    if (spellings[column].find(word) != std::string::npos) return static_cast<Column>(column);
  }
  return std::nullopt;
}

/// Whether a word, in lower case, speaks of phases or decibels.
inline bool is_phase_or_level(std::string_view word, bool after_number) {
  if (word.find("phase") != std::string_view::npos) return word != "phased";
  if (after_number) return false;  // "30 dB" is a value, not a name
  return word.ends_with("db") || word.ends_with("deg") || word.ends_with("rad") ||
         column_named(word) == phase_deg || column_named(word) == phase_rad;
}

inline std::string cell_at(const std::vector<std::string>& cells, std::size_t column) {
  return column < cells.size() ? cells[column] : "";
}

/// Finds the rows of a table of weights, and which column holds what.
class Sheet {
 public:
  Sheet(std::string_view bytes, const std::string& name, Observer& observer)
      : name_(name), observer_(observer), text_(plain_symbols(decode_text(bytes, name))) {
    find_table();
    if (!layout_.columns[port]) find_index_column();
  }

  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] const std::vector<Line>& rows() const { return rows_; }
  /// From 1, for a table with no column "port".
  [[nodiscard]] double port_of(std::size_t row) const {
    return static_cast<double>(ports_.empty() ? row : ports_[row]) + 1;
  }

  /// In a table of one column, a complex number may hold any blanks and decimal commas.
  [[nodiscard]] std::vector<std::string> cells_of(const Line& line) const {
    if (layout_.width == 1 && complex_in(trimmed(line.text)))
      return {std::string(trimmed(line.text))};
    return split(line.text, layout_.separator);
  }

  /// Each row's port, from 0, if the column numbers all rows from 1 or from 0.
  [[nodiscard]] std::optional<std::vector<std::int64_t>> numbering_in(std::size_t column) const {
    std::vector<std::int64_t> numbers;
    for (const Line& row : rows_) {
      const auto number = csv::index_in(cell_at(cells_of(row), column));
      if (!number) return std::nullopt;
      numbers.push_back(*number);
    }
    const std::int64_t first = std::ranges::min(numbers) == 0 ? 0 : 1;
    std::vector<bool> seen(numbers.size());
    for (std::int64_t& number : numbers) {
      number -= first;
      if (number < 0 || number >= std::ssize(seen) || seen[number]) return std::nullopt;
      seen[number] = true;
    }
    return numbers;
  }

  void note_ignored_columns() const {
    std::vector<std::string> ignored;
    for (std::size_t column = 0; column < layout_.titles.size(); ++column) {
      if (!is_read(column) && !layout_.titles[column].empty())
        ignored.push_back(in_quotes(layout_.titles[column]));
    }
    if (ignored.empty()) return;
    const std::vector<std::string_view> words(ignored.begin(), ignored.end());
    note(fmt::format(
        "ignored the column{} {}{}.", words.size() > 1 ? "s" : "", listed(words, "and"),
        layout_.columns[port] || index_column_ ? "" : "; the rows are ports 1, 2, ... in turn"));
  }

  template <class... Values>
  [[noreturn]] void fail(const Line& line, fmt::format_string<Values...> text,
                         Values&&... values) const {
    throw InputError(fmt::format("{}:{}", name_, line.number),
                     fmt::format(text, std::forward<Values>(values)...));
  }
  template <class... Values>
  void warn(fmt::format_string<Values...> text, Values&&... values) const {
    observer_.warning(name_ + ": " + fmt::format(text, std::forward<Values>(values)...));
  }
  void note(const std::string& text) const { observer_.note(name_ + ": " + text); }

 private:
  /// Sets the layout and the rows. Titles may stand above the header, and comments anywhere.
  void find_table() {
    std::vector<std::pair<Line, bool>>
        above;  // the lines before any number, and if each is a comment
    int number = 0;
    for (std::string_view rest = text_; !rest.empty();) {
      const std::size_t end = std::min(rest.find('\n'), rest.size());
      const Line line{++number, rest.substr(0, end)};
      rest.remove_prefix(std::min(end + 1, rest.size()));
      const std::size_t start = line.text.find_first_not_of(" \t,;|\"\x1A");
      if (start == std::string::npos) continue;
      if (rows_.size() + above.size() == max_rows) {
        fail(line, "the table is too long. Check that it is the right file.");
      }
      if (is_comment(line.text.substr(start))) {
        if (rows_.empty()) above.emplace_back(Line{number, line.text.substr(start + 1)}, true);
      } else if (rows_.empty() && !holds_only_numbers(line)) {
        above.emplace_back(line, false);
      } else {
        rows_.push_back(line);
      }
    }
    std::optional<Line> title;
    for (auto at = above.begin(); at != above.end(); ++at) {
      const auto next =
          std::find_if(at + 1, above.end(), [](const auto& entry) { return !entry.second; });
      const bool is_last = next == above.end();
      if (read_header(at->first, at->second,
                      !is_last        ? &next->first
                      : rows_.empty() ? nullptr
                                      : rows_.data())) {
        std::vector<Line> first_rows;  // those with text in them
        for (++at; at != above.end(); ++at) {
          if (!at->second) first_rows.push_back(at->first);
        }
        rows_.insert(rows_.begin(), first_rows.begin(), first_rows.end());
        break;
      }
      if (!at->second) title = at->first;
    }
    if (rows_.empty()) {
      if (title && looks_like_a_row(*title)) refuse_row(*title);
      throw InputError(name_, fmt::format("no row of weights was found. {}", header_advice));
    }
    if (layout_.titles.empty()) assume_columns(title);
  }

  /// A spreadsheet's errors, such as #N/A and #DIV/0!, are rows.
  [[nodiscard]] static bool is_comment(std::string_view text) {
    const bool is_error =
        std::ranges::any_of(std::array{"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"},
                            [&](const char* error) { return text.starts_with(error); });
    return !is_error && std::string_view("#%!`").find(text[0]) != std::string::npos;
  }

  /// A lone "i" or "j" is more likely a title than a number.
  [[nodiscard]] static bool holds_only_numbers(const Line& line) {
    if (line.text.find_first_of("0123456789") == std::string::npos) return false;
    const auto is_number = [](const std::string& cell) {
      return number_in(cell) || complex_in(cell);
    };
    const std::string_view text = trimmed(line.text);
    return std::ranges::all_of(split(line.text, separator_of(text)), is_number) || complex_in(text);
  }

  [[nodiscard]] static bool looks_like_a_row(const Line& line) {
    return trimmed(line.text).find_first_of("0123456789(-") == 0;
  }

  [[noreturn]] void refuse_row(const Line& line) const {
    fail(
        line,
        "{} is neither numbers nor known names of columns. Write a number as 0.5 or 0.5-0.866j. {}",
        in_quotes(line.text), header_advice);
  }

  /// Text with several cells, right above the numbers, is a header that was not understood, or a
  /// first row with a fault; one cell is a title.
  void refuse_header(const Line& above, const Line& first_row) const {
    const char separator = separator_of(trimmed(first_row.text));
    const std::vector<std::string> cells = split(above.text, separator);
    const bool as_wide = cells.size() == split(first_row.text, separator).size();
    if (as_wide && (cells.size() > 1 || above.text.find_first_of("0123456789") == 0))
      refuse_row(above);
  }

  /// Takes the line as the header if it names a column of weights; a comment must name only such.
  /// `next` is the line below that is no comment, if any.
  bool read_header(const Line& line, bool comment, const Line* next) {
    const std::string_view text = comment ? trimmed(line.text) : line.text;
    Layout layout{.separator = separator_of(trimmed(text))};
    std::vector<std::string> cells = split(text, layout.separator);
    const auto below =
        next != nullptr ? split(next->text, layout.separator) : std::vector<std::string>();
    // The # that seemed to open a comment may be the title of the first column.
    if (comment && layout.separator != ',' && !cells.empty() && below.size() == cells.size() + 1 &&
        std::ranges::all_of(cells, [](const auto& cell) { return column_named(cell) > port; }) &&
        holds_only_numbers(*next) && csv::index_in(below[0]) > 0) {
      cells.insert(cells.begin(), "port");
    }
    // "Element amplitude" names two columns only if there are two.
    const bool fits = below.size() == cells.size() && next != nullptr && csv::index_in(below[0]) &&
                      lower_case(text).find("weights") == std::string::npos;
    const bool is_prose = comment || layout.separator == ' ';
    std::vector<std::string> unknown;
    bool twice = false;
    for (const std::string& cell : cells) {
      if (const auto column = column_named(cell)) {
        twice = twice || layout.columns[*column];
        layout.columns[*column] = layout.width;
      } else if (!cell.empty() && (index_rank(cell) == 0 || (is_prose && !fits))) {
        unknown.push_back(cell);
      }
      ++layout.width;
    }
    const auto count = [&](Column a, Column b) {
      return static_cast<int>(layout.columns[a].has_value()) + layout.columns[b].has_value();
    };
    const int parts = count(re, im), sizes = count(magnitude, magnitude_db);
    const int phases = count(phase_deg, phase_rad), known = parts + sizes + phases;
    const bool is_title = cells.size() == 1 && lower_case(cells[0]).starts_with("weights");
    if (known == 0 || is_title || (is_prose && !unknown.empty())) return false;
    if (twice || sizes > 1 || phases > 1 || (parts > 0 && known > parts)) {
      fail(line, "these columns give the weights more than once. {}", header_advice);
    }
    // With half of a weight, an unknown column is likely its other half.
    const auto is_complex = [](const std::string& cell) { return complex_in(cell).has_value(); };
    if (known < 2 && !unknown.empty() && std::ranges::none_of(below, is_complex)) {
      fail(line, "the column {} is not known. {}", in_quotes(unknown[0]), header_advice);
    }
    layout_ = layout;
    layout_.titles = std::move(cells);
    return true;
  }

  void assume_columns(const std::optional<Line>& title) {
    const Line& first_row = rows_[0];
    layout_.separator = separator_of(trimmed(first_row.text));
    layout_.width = split(first_row.text, layout_.separator).size();
    // Commas are decimal if every row is one number with them: "0,5-0,866i".
    if (layout_.separator == ',' &&
        std::ranges::any_of(
            rows_, [](const Line& row) { return std::ranges::count(row.text, ',') == 2; }) &&
        std::ranges::all_of(
            rows_, [](const Line& row) { return complex_in(trimmed(row.text)).has_value(); })) {
      layout_.width = 1;
    }
    const bool is_complex = std::ranges::any_of(rows_, [&](const Line& row) {
      const std::vector<std::string> cells = cells_of(row);
      return !cells.empty() && complex_in(cells.back());
    });
    if (title && (!is_complex || looks_like_a_row(*title))) refuse_header(*title, first_row);
    if (layout_.width > (is_complex ? 2 : 3)) {
      fail(first_row, "{} columns have no names. Give one row for each port. {}", layout_.width,
           header_advice);
    }
    if (is_complex) {
      layout_.columns[re] = layout_.width - 1;
      if (layout_.width == 1) return;
      // pandas numbers its rows from 0.
      ports_ = numbering_in(0).value_or(ports_);
      if (ports_.empty()) layout_.columns[port] = 0;
      return;
    }
    std::size_t next = 0;
    if (layout_.width == 3) layout_.columns[port] = next++;
    layout_.columns[re] = next++;
    if (layout_.width > 1) layout_.columns[im] = next;
    refuse_other_names();
    layout_.is_assumed = true;
  }

  /// A title or a comment that speaks of other columns than the assumed ones is likely a header
  /// that was not understood.
  void refuse_other_names() const {
    const std::string lowered =
        lower_case(std::string_view(text_).substr(0, rows_[0].text.data() - text_.data()));
    const std::string_view above = lowered;
    bool has_re = false;
    for (std::size_t end = 0;;) {
      const std::size_t start = above.find_first_of(letters, end);
      if (start == std::string_view::npos) return;
      const std::size_t before = above.substr(0, start).find_last_not_of(' ');
      const bool after_number = before < start && above[before] >= '0' && above[before] <= '9';
      end = std::min(above.find_first_not_of(letters, start), above.size());
      const std::string_view word = above.substr(start, end - start);
      const std::optional<Column> column = column_named(word);
      has_re = has_re || column == re;
      const bool is_size = column == magnitude && !word.starts_with("weight");
      if (is_phase_or_level(word, after_number) || (column == im && !has_re) ||
          (is_size && layout_.width > 1)) {
        fail({static_cast<int>(std::ranges::count(above.substr(0, start), '\n')) + 1},
             "this line speaks of {}, but does not name the columns in a known way. {}",
             in_quotes(word), header_advice);
      }
    }
  }

  [[nodiscard]] bool is_read(std::size_t column) const {
    return column == index_column_ || std::ranges::count(layout_.columns, column) > 0;
  }

  /// With no column "port", takes the ports' numbers from one such as "Element" or "Channel".
  void find_index_column() {
    std::vector<std::size_t> columns(layout_.titles.size());
    std::iota(columns.begin(), columns.end(), 0);
    std::erase_if(columns, [&](std::size_t column) { return is_read(column); });
    std::ranges::stable_sort(columns, std::greater(), [&](std::size_t column) {
      return index_rank(layout_.titles[column]);
    });
    for (const std::size_t column : columns) {
      const std::string& title = layout_.titles[column];
      const std::string named =
          title.empty() ? fmt::format("column {}", column + 1) : "the column " + in_quotes(title);
      const auto numbers = numbering_in(column);
      if (!numbers) {
        if (index_rank(title) == 0 || title.empty() || index_column_) continue;
        warn(
            "{} does not number the {} from 1, and is ignored. Give the ports' numbers in a column "
            "\"port\".",
            named, counted(std::ssize(rows_), "row"));
      } else if (index_rank(title) > 0 && !index_column_) {
        index_column_ = column;
        ports_ = *numbers;
        if (!std::ranges::is_sorted(ports_)) note(named + " is read as the ports' numbers.");
      } else if (index_column_ ? *numbers != ports_ : !std::ranges::is_sorted(*numbers)) {
        warn(
            "{} numbers the rows in another order than they are read in, and is ignored. Name the "
            "column with the ports' numbers \"port\".",
            named);
      }
    }
  }

  const std::string& name_;
  Observer& observer_;
  std::string text_;
  Layout layout_;
  std::vector<Line> rows_;
  std::optional<std::size_t> index_column_;  ///< in place of a column "port"
  std::vector<std::int64_t> ports_;          ///< of the rows, from 0, by that column
};

}  // namespace ninefold::weights
