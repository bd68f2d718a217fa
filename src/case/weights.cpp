#include "case/weights.hpp"

#include "case/weight_sheet.hpp"

namespace ninefold {
namespace {

using namespace weights;

/// The port, from 0, and its weight.
std::pair<std::size_t, Complex> read_row(const Sheet& sheet, std::size_t row) {
  const Layout& layout = sheet.layout();
  const Line& line = sheet.rows()[row];
  const std::vector<std::string> cells = sheet.cells_of(line);
  if (cells.size() > layout.width) {
    sheet.fail(line,
               "this row has {}, and the table has {}. With decimal commas, separate the columns "
               "by semicolons.",
               counted(std::ssize(cells), "column"), layout.width);
  }
  const auto value = [&](Column column, double absent) {
    const auto position = layout.columns[column];
    if (!position) return absent;
    std::string cell = cell_at(cells, *position);
    if (column == phase_deg && cell.ends_with("\u00B0")) cell.resize(cell.size() - 2);
    auto number = number_in(cell);
    if (!number && column == port) number = csv::index_in(cell);
    if (!number || std::abs(*number) > (column == magnitude_db ? 2000 : 1e100)) {
      sheet.fail(line, "column {} is {}. Give a plain number, such as 0 or -0.25.", *position + 1,
                 cell.empty() ? "empty" : in_quotes(cell));
    }
    return *number;
  };
  const double number = value(port, sheet.port_of(row));
  if (number < 1 || number > static_cast<double>(sheet.rows().size()) ||
      number != std::floor(number)) {
    sheet.fail(line,
               "port {} does not fit a table of {}. Give one row for each port, numbered from 1, "
               "with 0 for a port that is not driven.",
               number, counted(std::ssize(sheet.rows()), "row"));
  }
  const auto index = static_cast<std::size_t>(number) - 1;
  // A column that is the whole weight may hold complex numbers.
  const auto whole = layout.columns[re] ? layout.columns[re] : layout.columns[magnitude];
  if (whole && !layout.columns[im] && !layout.columns[phase_deg] && !layout.columns[phase_rad]) {
    const auto weight = complex_in(cell_at(cells, *whole));
    if (weight && std::abs(*weight) <= 1e100) return {index, *weight};
  }
  if (layout.columns[re] || layout.columns[im]) return {index, {value(re, 0), value(im, 0)}};
  const double size = value(magnitude, 1) * std::pow(10.0, value(magnitude_db, 0) / 20);
  return {index, size * std::polar(1.0, radians(value(phase_deg, 0)) + value(phase_rad, 0))};
}

/// Refuses a table with no header that looks like something other than re and im.
void check_assumed_columns(const Sheet& sheet) {
  const std::size_t width = sheet.layout().width;
  if (width == 1) {
    if (sheet.rows().size() > 2 && sheet.numbering_in(0))
      sheet.warn(
          "the only column looks like the numbers of the ports, not their weights. Add those, or "
          "name it amplitude.");
    return sheet.note("the column has no name; it is read as amplitudes.");
  }
  bool counts = width == 2 && sheet.rows().size() > 2;
  double largest_re = 0, largest_im = 0;
  for (std::size_t row = 0; row < sheet.rows().size(); ++row) {
    const Complex weight = read_row(sheet, row).second;
    counts = counts && weight.real() == static_cast<double>(row + 1);
    largest_re = std::max(largest_re, std::abs(weight.real()));
    largest_im = std::max(largest_im, std::abs(weight.imag()));
  }
  if (counts || (largest_re > 0 && largest_im >= 10 * std::max(1.0, largest_re))) {
    sheet.fail(
        sheet.rows()[0],
        "the columns have no names, and look like {} rather than real and imaginary parts. {}",
        counts ? "ports and weights" : "magnitudes and phases", header_advice);
  }
  if (width == 2 && sheet.rows().size() > 2 && sheet.numbering_in(0)) {
    sheet.warn(
        "the first column is read as the real part, but looks like the numbers of the ports. {}",
        header_advice);
  }
  sheet.note(fmt::format("the columns have no names; they are read as {}real and imaginary part.",
                         width == 3 ? "port, " : ""));
}

/// Warns of a column whose values do not look like its unit.
void check_units(const Sheet& sheet) {
  const Layout& layout = sheet.layout();
  const auto values_of = [&](Column column) {
    std::vector<double> values;
    for (std::size_t row = 0; row < sheet.rows().size() && layout.columns[column]; ++row) {
      values.push_back(
          number_in(cell_at(sheet.cells_of(sheet.rows()[row]), *layout.columns[column]))
              .value_or(0));
    }
    return values;
  };
  const auto title_of = [&](Column column) { return layout.titles[*layout.columns[column]]; };
  const auto is_whole = [](double value) { return value == std::round(value); };
  const auto is_past_a_turn = [](double value) { return std::abs(value) > 2 * pi + 0.02; };

  // Radians stay within a turn, or unwrapped, have fractions and no step of more than a turn.
  const std::vector<double> degrees = values_of(phase_deg);
  if (std::ranges::adjacent_find(degrees, std::not_equal_to()) != degrees.end() &&
      word_of(title_of(phase_deg)).find("deg") == std::string::npos &&
      (std::ranges::none_of(degrees, is_past_a_turn) ||
       (!std::ranges::all_of(degrees, is_whole) &&
        std::ranges::adjacent_find(degrees, [&](double a, double b) {
          return is_past_a_turn(b - a);
        }) == degrees.end()))) {
    sheet.warn(
        "the column {} is read as degrees, but its values look like radians. Name it phase_rad or "
        "phase_deg.",
        in_quotes(title_of(phase_deg)));
  }
  const std::vector<double> angles = values_of(phase_rad);
  if (std::ranges::all_of(angles, is_whole) && std::ranges::any_of(angles, is_past_a_turn)) {
    sheet.warn(
        "the column {} is read as radians, but its values look like degrees. If so, name it "
        "phase_deg.",
        in_quotes(title_of(phase_rad)));
  }
  const std::vector<double> sizes = values_of(magnitude);
  if (!sizes.empty() && std::ranges::max(sizes) <= 0 && std::ranges::min(sizes) < 0) {
    sheet.warn(
        "the column {} is read as amplitudes, but its values look like decibels. If so, name it "
        "magnitude_db.",
        in_quotes(title_of(magnitude)));
  }
}

}  // namespace

std::vector<Complex> parse_weights(std::string_view bytes, const std::string& name,
                                   Observer& observer) {
  const Sheet sheet(bytes, name, observer);
  if (sheet.layout().is_assumed) check_assumed_columns(sheet);
  std::vector<std::optional<Complex>> found(sheet.rows().size());
  for (std::size_t row = 0; row < sheet.rows().size(); ++row) {
    const auto [index, weight] = read_row(sheet, row);
    if (found[index]) {
      sheet.fail(sheet.rows()[row], "port {} has a second row. Remove one.", index + 1);
    }
    found[index] = weight;
  }
  std::vector<Complex> weights(found.size());
  std::ranges::transform(found, weights.begin(), [](const auto& weight) { return *weight; });
  if (std::ranges::count(weights, Complex(0)) == std::ssize(weights)) {
    throw InputError(name, "every weight is zero. Drive at least one port.");
  }
  sheet.note_ignored_columns();
  check_units(sheet);
  return weights;
}

}  // namespace ninefold
