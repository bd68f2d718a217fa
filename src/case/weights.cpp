#include "case/weights.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>

#include "core/text.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

constexpr std::size_t max_columns = 256, max_rows = 2'000'000;

constexpr std::string_view letters = "abcdefghijklmnopqrstuvwxyz";

enum Column { port, re, im, magnitude, magnitude_db, phase_deg, phase_rad, column_kinds };

constexpr std::string_view header_advice =
    "Name the columns in a first row: re,im or magnitude,phase_deg, with port first if you like.";

struct Line {
  int number;
  std::string_view text;
};

/// How the cells of a row are written, and which cell holds what.
struct Layout {
  char separator = ',';
  std::size_t width = 0;
  std::array<std::optional<std::size_t>, column_kinds> columns;
};

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  std::string result;
  std::size_t done = 0;
  for (std::size_t at = 0; (at = text.find(from, done)) != std::string::npos;) {
    result.append(text, done, at - done).append(to);
    done = at + from.size();
  }
  if (done > 0) text = result.append(text, done);
}

/// The first of tab, semicolon, bar and comma outside quotes, or else a blank.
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

/// The cells without their quotes and blanks, and without the empty ones at the end.
std::vector<std::string> split(std::string_view line, char separator) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  for (const char letter : line) {
    if (letter == '"') {
      quoted = !quoted;
    } else if (letter != separator || quoted) {
      cells.back() += letter;
    } else if (cells.size() <= max_columns && (separator != ' ' || !cells.back().empty())) {
      cells.emplace_back();
    }
  }
  for (std::string& cell : cells) cell = std::string(trimmed(cell));
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

/// A decimal comma can only be one where commas do not separate, or in quotes.
std::optional<double> number_in(std::string cell) {
  std::ranges::replace(cell, ',', '.');
  return parse_number(cell);
}

std::optional<Column> column_named(std::string_view title) {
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
  std::string word = " ";
  for (const char letter : lower_case(title)) {
    if (letter >= 'a' && letter <= 'z') word += letter;
  }
  word += ' ';
  for (int column = 0; column < column_kinds; ++column) {
    if (spellings[column].find(word) != std::string::npos) return static_cast<Column>(column);
  }
  return std::nullopt;
}

/// Whether a word, in lower case, speaks of phases or decibels.
bool is_phase_or_level(std::string_view word, bool after_number) {
  if (word.find("phase") != std::string_view::npos) return word != "phased";
  if (after_number) return false;  // "30 dB" is a value, not a name
  return word.ends_with("db") || word.ends_with("deg") || word.ends_with("rad") ||
         column_named(word) == phase_deg || column_named(word) == phase_rad;
}

class Parser {
 public:
  Parser(std::string_view bytes, const std::string& name, Observer& observer)
      : name_(name), observer_(observer), text_(decode_text(bytes, name)) {
    replace_all(text_, "\u2212", "-");
    replace_all(text_, "\u00A0", " ");
  }

  std::vector<Complex> parse() {
    find_table();
    std::vector<std::optional<Complex>> found(rows_.size());
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      const auto [place, weight] = read_row(row);
      if (found[place]) {
        fail(rows_[row], fmt::format("port {} has a second row. Remove one.", place + 1));
      }
      found[place] = weight;
    }
    std::vector<Complex> weights(found.size());
    std::ranges::transform(found, weights.begin(), [](const auto& weight) { return *weight; });
    if (std::ranges::count(weights, Complex(0)) == std::ssize(weights)) {
      throw InputError(name_, "every weight is zero. Drive at least one port.");
    }
    return weights;
  }

 private:
  [[noreturn]] void fail(const Line& line, const std::string& message) const {
    throw InputError(fmt::format("{}:{}", name_, line.number), message);
  }

  /// Sets the layout and the rows. Titles may stand above the header, and comments anywhere.
  void find_table() {
    std::optional<Line> title;
    int number = 0;
    for (std::string_view rest = text_; !rest.empty();) {
      const std::size_t end = std::min(rest.find('\n'), rest.size());
      const Line line{++number, rest.substr(0, end)};
      rest.remove_prefix(std::min(end + 1, rest.size()));
      const std::size_t start = line.text.find_first_not_of(" \t,;|\"\x1A");
      if (start == std::string::npos) continue;
      const bool comment = std::string_view("#%!").find(line.text[start]) != std::string::npos;
      const bool in_table = layout_.width > 0;
      if (comment && line.text.find("#N/A") != start) {
        if (!in_table) read_header({number, trimmed(line.text.substr(start + 1))}, true);
      } else if (in_table) {
        if (rows_.size() == max_rows)
          fail(line, "the table is too long. Check that it is the right file.");
        rows_.push_back(line);
      } else if (!read_header(line, false)) {
        if (holds_only_numbers(line)) {
          if (title) refuse_header(*title, line);
          rows_.push_back(line);
          assume_columns(line);
        } else {
          title = line;
        }
      }
    }
    if (rows_.empty()) {
      throw InputError(name_, fmt::format("no row of weights was found. {}", header_advice));
    }
    if (!has_header_) check_assumed_columns();
  }

  [[nodiscard]] static bool holds_only_numbers(const Line& line) {
    return std::ranges::all_of(split(line.text, separator_of(trimmed(line.text))),
                               [](const std::string& cell) { return number_in(cell).has_value(); });
  }

  /// Text with several cells, right above the numbers, is a header that was not understood, or a
  /// first row with a fault; one cell is a title.
  void refuse_header(const Line& above, const Line& first_row) const {
    const char separator = separator_of(trimmed(first_row.text));
    const std::vector<std::string> cells = split(above.text, separator);
    const bool as_wide = cells.size() == split(first_row.text, separator).size();
    if (as_wide && (cells.size() > 1 || above.text.find_first_of("0123456789") == 0)) {
      fail(above, fmt::format("{} is neither numbers nor known names of columns. {}",
                              in_quotes(above.text), header_advice));
    }
  }

  /// Takes the line as the header if it names a column of weights; a comment must name only such.
  bool read_header(const Line& line, bool comment) {
    Layout layout{.separator = separator_of(trimmed(line.text))};
    const std::vector<std::string> cells = split(line.text, layout.separator);
    std::vector<std::string> unknown;
    bool twice = false;
    for (const std::string& cell : cells) {
      if (const auto column = column_named(cell)) {
        twice = twice || layout.columns[*column];
        layout.columns[*column] = layout.width;
      } else if (!cell.empty()) {
        unknown.push_back(cell);
      }
      ++layout.width;
    }
    const auto count = [&](Column a, Column b) {
      return static_cast<int>(layout.columns[a].has_value()) + layout.columns[b].has_value();
    };
    const int parts = count(re, im), sizes = count(magnitude, magnitude_db);
    const int phases = count(phase_deg, phase_rad), known = parts + sizes + phases;
    const bool is_prose = comment || layout.separator == ' ';
    const bool is_title = cells.size() == 1 && lower_case(cells[0]).starts_with("weights");
    if (known == 0 || is_title || (is_prose && !unknown.empty())) return false;
    if (twice || sizes > 1 || phases > 1 || (parts > 0 && known > parts)) {
      fail(line, fmt::format("these columns give the weights more than once. {}", header_advice));
    }
    // With half of a weight, an unknown column is likely its other half.
    if (known < 2 && !unknown.empty()) {
      fail(line,
           fmt::format("the column {} is not known. {}", in_quotes(unknown[0]), header_advice));
    }
    layout_ = layout;
    has_header_ = true;
    return true;
  }

  void assume_columns(const Line& first_row) {
    layout_.separator = separator_of(trimmed(first_row.text));
    layout_.width = split(first_row.text, layout_.separator).size();
    if (layout_.width > 3) {
      fail(first_row, fmt::format("{} columns have no names. Give one row for each port. {}",
                                  layout_.width, header_advice));
    }
    std::size_t next = 0;
    if (layout_.width == 3) layout_.columns[port] = next++;
    layout_.columns[re] = next++;
    if (layout_.width > 1) layout_.columns[im] = next;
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
             fmt::format("this line speaks of {}, but does not name the columns in a known way. {}",
                         in_quotes(word), header_advice));
      }
    }
  }

  /// Refuses a table with no header that looks like something other than re and im.
  void check_assumed_columns() const {
    refuse_other_names();
    if (layout_.width == 1) {
      observer_.note(name_ + ": the column has no name; it is read as amplitudes.");
      return;
    }
    bool counts = layout_.width == 2 && rows_.size() > 2;
    double largest_re = 0, largest_im = 0;
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      const Complex weight = read_row(row).second;
      counts = counts && weight.real() == static_cast<double>(row + 1);
      largest_re = std::max(largest_re, std::abs(weight.real()));
      largest_im = std::max(largest_im, std::abs(weight.imag()));
    }
    if (counts || (largest_re > 0 && largest_im >= 10 * std::max(1.0, largest_re))) {
      fail(rows_[0],
           fmt::format("the columns have no names, and look like {} rather than real and "
                       "imaginary parts. {}",
                       counts ? "ports and weights" : "magnitudes and phases", header_advice));
    }
    observer_.note(name_ + ": the columns have no names; they are read as " +
                   (layout_.width == 3 ? "port, " : "") + "real and imaginary part.");
  }

  /// The port, from 0, and its weight.
  [[nodiscard]] std::pair<std::size_t, Complex> read_row(std::size_t row) const {
    const Line& line = rows_[row];
    const std::vector<std::string> cells = split(line.text, layout_.separator);
    if (cells.size() > layout_.width) {
      fail(line, fmt::format("this row has {}, and the table has {}. With decimal commas, separate "
                             "the columns by semicolons.",
                             counted(std::ssize(cells), "column"), layout_.width));
    }
    const auto value = [&](Column column, double absent) {
      const auto place = layout_.columns[column];
      if (!place) return absent;
      const std::string cell = *place < cells.size() ? cells[*place] : "";
      const auto number = number_in(cell);
      if (!number || std::abs(*number) > (column == magnitude_db ? 2000 : 1e100)) {
        fail(line, fmt::format("column {} is {}. Give a plain number, such as 0 or -0.25.",
                               *place + 1, cell.empty() ? "empty" : in_quotes(cell)));
      }
      return *number;
    };
    const double number = value(port, static_cast<double>(row + 1));
    if (number < 1 || number > static_cast<double>(rows_.size()) || number != std::floor(number)) {
      fail(line, fmt::format("port {} does not fit a table of {}. Give one row for each port, "
                             "numbered from 1, with 0 for a port that is not driven.",
                             number, counted(std::ssize(rows_), "row")));
    }
    const auto place = static_cast<std::size_t>(number) - 1;
    if (layout_.columns[re] || layout_.columns[im]) return {place, {value(re, 0), value(im, 0)}};
    const double size = value(magnitude, 1) * std::pow(10.0, value(magnitude_db, 0) / 20);
    return {place, size * std::polar(1.0, radians(value(phase_deg, 0)) + value(phase_rad, 0))};
  }

  const std::string& name_;
  Observer& observer_;
  std::string text_;
  Layout layout_;
  bool has_header_ = false;
  std::vector<Line> rows_;
};

}  // namespace

std::vector<Complex> parse_weights(std::string_view bytes, const std::string& name,
                                   Observer& observer) {
  return Parser(bytes, name, observer).parse();
}

}  // namespace ninefold
