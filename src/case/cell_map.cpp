#include "case/array_input.hpp"

#include <fmt/format.h>

#include "case/keys.hpp"
#include "case/lengths.hpp"
#include "core/text.hpp"

namespace ninefold {
namespace {

Site checked_count(const Value& value, std::int64_t x, std::int64_t y) {
  if (x > max_cells || y > max_cells || x * y > max_cells) {
    value.fail(
        fmt::format("{} by {} cells are more than the limit of {}, and would not fit in "
                    "memory. Use fewer cells.",
                    x, y, max_cells));
  }
  return {static_cast<int>(x), static_cast<int>(y)};
}

Site read_count(const Value& value) {
  const std::vector<Value> items = value.list(2);
  if (std::ranges::any_of(items, &Value::is_text))
    value.fail(
        R"(an array is finite or infinite both ways. Give two numbers, or count = "infinite".)");
  const auto count = [](const Value& item) {
    if (item.number() < 1) item.fail("an array needs at least one cell each way. Give 1 or more.");
    return item.integer(1, std::int64_t{1} << 53);
  };
  return checked_count(value, count(items[0]), count(items[1]));
}

/// Without blanks and empty rows.
std::vector<std::string> read_rows(const Value& map) {
  std::vector<std::string> rows(1);
  for (const Value& item : map.is_list() ? map.list() : std::vector{map}) {
    for (const char letter : item.text() + "\n") {
      if (letter == '\n' && !rows.back().empty()) rows.emplace_back();
      if (!trimmed({&letter, 1}).empty()) rows.back() += letter;
    }
  }
  rows.pop_back();
  return rows;
}

void require_known(const Value& value, std::string_view row, std::string_view kind_letters) {
  for (const char letter : row) {
    if (letter == no_cell_letter || kind_letters.find(letter) != std::string_view::npos) continue;
    value.fail(fmt::format(
        "{} in {} is no kind of cell. Use {} for the array's own cell, {} for none, or a letter "
        "or digit that has a table [array.cell.LETTER].",
        (letter & 0x80) != 0 ? "a character" : in_quotes({&letter, 1}), in_quotes(row),
        own_cell_letter, no_cell_letter));
  }
}

/// The picture is the array seen from above, so its last row has the lowest y.
CellMap read_picture(const Value& value, std::string_view kind_letters) {
  const std::vector<std::string> rows = read_rows(value);
  CellMap map;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    require_known(value, rows[row], kind_letters);
    if (rows[row].size() != rows[0].size()) {
      value.fail(fmt::format("row {} has {}, and the first has {}. Fill the rows up with \"{}\".",
                             row + 1, counted(std::ssize(rows[row]), "cell"), rows[0].size(),
                             no_cell_letter));
    }
    map.letters += rows[rows.size() - 1 - row];
  }
  if (!rows.empty()) map.count = checked_count(value, std::ssize(rows[0]), std::ssize(rows));
  return map;
}

CellMap read_disc(const Table& table, Site count, const Lattice& lattice,
                  std::string_view kind_letters, double unit_m) {
  table.allow(keys_of("round_map"));
  const double radius_m = unit_m * table.at("radius").number(0, max_length_m / unit_m);
  char outside = no_cell_letter;
  if (const auto value = table.find("outside")) {
    if (value->text().size() != 1) value->fail("this is no kind of cell. Give its one letter.");
    require_known(*value, value->text(), kind_letters);
    outside = value->text()[0];
  }
  CellMap map{count};
  const Vec3 centre = 0.5 * lattice.offset(count - Site{1, 1});
  for (int y = 0; y < count.y; ++y) {
    for (int x = 0; x < count.x; ++x) {
      const bool inside = norm(lattice.offset({x, y}) - centre) <= radius_m * (1 + 1e-9);
      map.letters += inside ? own_cell_letter : outside;
    }
  }
  return map;
}

}  // namespace

CellMap read_cell_map(const Table& array, const std::optional<Lattice>& lattice,
                      std::string_view kind_letters, double unit_m) {
  const auto count = array.find("count"), value = array.find("map");
  const bool is_infinite = count && count->is_text() && count->choice({"infinite"}) == 0;
  const Site given = is_infinite ? stand_in_count : count ? read_count(*count) : Site{1, 1};
  if (!lattice && (value || given != Site{1, 1})) {
    (value ? value : count)
        ->fail(
            "the array has no lattice to repeat its cell on. Add pitch = [x, y] or lattice = "
            "[[ax, ay], [bx, by]].");
  }
  for (const char* key : {"map", "cell"}) {
    if (!is_infinite || !array.has(key)) continue;
    array.at(key).fail(
        "all cells of an infinite array are alike. Remove this, and draw a pattern that repeats "
        "as one larger cell.");
  }
  if (!value) return {.count = given, .is_infinite = is_infinite};

  const CellMap map = value->is_table()
                          ? read_disc(value->table(), read_count(array.at("count", "[nx, ny]")),
                                      *lattice, kind_letters, unit_m)
                          : read_picture(*value, kind_letters);
  if (map.letters.find_first_not_of(no_cell_letter) == std::string::npos) {
    value->fail(fmt::format("the map has no cell. {}",
                            value->is_table() ? "Give a larger radius." : "Mark cells with X."));
  }
  if (count && given != map.count) {
    count->fail(
        fmt::format("the map has {} columns and {} rows. Write count = [{}, {}], or leave "
                    "it out.",
                    map.count.x, map.count.y, map.count.x, map.count.y));
  }
  return map;
}

}  // namespace ninefold
