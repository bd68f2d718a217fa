#include "case/near_field_input.hpp"

#include <fmt/format.h>

#include "case/keys.hpp"
#include "case/lengths.hpp"
#include "case/request_values.hpp"

namespace ninefold {

FieldPoints read_field_points(const Table& table, double unit_m, Index most) {
  table.allow(keys_of("near_field"));
  const bool is_grid = table.has("x") || table.has("y") || table.has("z"),
             is_line = table.has("from") || table.has("to") || table.has("count"),
             is_list = table.has("points");
  if (std::ranges::count(std::array{is_grid, is_line, is_list}, true) != 1)
    table.fail("say where, in one way. Give x, y and z; or from, to and count; or points.");
  FieldPoints field{.where = table.where(), .is_scattered = is_list};
  const auto set_counts = [&](Index first, Index second, Index third) {
    if (first * second * third > most) {
      table.fail(fmt::format("the near fields have more than the limit of {} points. Give fewer.",
                             max_field_points));
    }
    field.counts = {first, second, third};
  };
  if (is_grid) {
    const auto along = [&](std::string_view axis) {
      return read_samples(table.at(axis, "10, or {start = 0, stop = 50, count = 51}"),
                          max_length_m / unit_m);
    };
    const std::vector<double> xs = along("x"), ys = along("y"), zs = along("z");
    set_counts(std::ssize(xs), std::ssize(ys), std::ssize(zs));
    for (const double x : xs) {
      for (const double y : ys) {
        for (const double z : zs) field.points.push_back(unit_m * Vec3{x, y, z});
      }
    }
  } else if (is_line) {
    const Vec3 from = read_point(table.at("from", "[0, 0, 0]"), 3, unit_m),
               to = read_point(table.at("to", "[0, 0, 50]"), 3, unit_m);
    set_counts(table.at("count", "51").integer(2, max_field_points), 1, 1);
    for (const double share : evenly_spaced(0, 1, field.counts[0]))
      field.points.push_back(from + share * (to - from));
  } else {
    const std::vector<Value> points = table.at("points").list();
    if (points.empty()) table.at("points").fail("the list is empty. Give [[x, y, z], ...].");
    set_counts(std::ssize(points), 1, 1);
    for (const Value& point : points) field.points.push_back(read_point(point, 3, unit_m));
  }
  return field;
}

}  // namespace ninefold
