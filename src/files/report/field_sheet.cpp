#include "files/report/field_sheet.hpp"

#include <fmt/format.h>

#include "core/text.hpp"
#include "files/report/selection.hpp"
#include "physics/fields/near_field.hpp"

namespace ninefold::report {
namespace {

/// The samples that are kept along each axis.
std::array<std::vector<Index>, 3> thinned(std::array<Index, 3> counts, Index most) {
  std::array<int, 3> order{2, 1, 0};
  std::ranges::stable_sort(order, {}, [&](int axis) { return counts[axis]; });
  const auto [cut, shorter, longer] = order;
  std::array<std::vector<Index>, 3> kept;
  kept[cut] = {counts[cut] / 2};
  kept[shorter] = choose(counts[shorter], static_cast<Index>(std::sqrt(most)));
  kept[longer] = choose(counts[longer], most / std::ssize(kept[shorter]));
  return kept;
}

}  // namespace

FieldSheet::FieldSheet(const FieldPoints& asked, Index most, std::vector<std::string>& notes)
    : layout({{"name", asked.name}, {"axes", Json::array()}, {"fixed", Json::object()}}) {
  const std::array<Index, 3> strides{asked.counts[1] * asked.counts[2], asked.counts[2], 1};
  const auto kept = thinned(asked.counts, most);
  for (const Index x : kept[0]) {
    for (const Index y : kept[1]) {
      for (const Index z : kept[2]) points.push_back(x * strides[0] + y * strides[1] + z);
    }
  }
  if (points.size() < asked.points.size()) {
    notes.push_back(fmt::format("The near field {} has {} of its {} points.", in_quotes(asked.name),
                                points.size(), asked.points.size()));
  }
  const auto add_axis = [&](std::string_view label, bool is_length, int axis, const auto& value) {
    std::vector<double> values;
    for (const Index i : kept[axis]) values.push_back(value(i * strides[axis]));
    layout["axes"].push_back(
        Json::object({{"label", label}, {"is_length", is_length}, {"values", values}}));
  };
  const Vec3 first = asked.points.front(), way = asked.points.back() - first;
  if (asked.is_scattered || points.size() == 1) {
    add_axis("Point", false, 0, [](Index i) { return i + 1.0; });
  } else if (strides[0] == 1 && (way.y != 0 || way.z != 0)) {
    add_axis("Along the line", true, 0, [&](Index i) { return norm(asked.points[i] - first); });
  } else {
    for (int axis = 0; axis < 3; ++axis) {
      const std::string label(1, "xyz"[axis]);
      if (kept[axis].size() == 1) {
        layout["fixed"][label] = asked.points[points.front()][axis];
      } else {
        add_axis(label, true, axis, [&](Index i) { return asked.points[i][axis]; });
      }
    }
  }
}

Json FieldSheet::values(ConstMatrixView fields) const {
  Phasors all;
  for (const Index point : points) {
    for (Index part = 0; part < field_parts; ++part) all.add(fields(0, field_parts * point + part));
  }
  return all.json();
}

}  // namespace ninefold::report
