#pragma once

#include <array>
#include <string_view>

#include "case/table.hpp"
#include "case/units.hpp"
#include "core/geometry.hpp"

namespace ninefold {

inline constexpr double max_length_m = 1e6;

struct LengthUnit {
  std::string_view name;
  double metres;
};

inline constexpr std::array<std::string_view, 6> unit_names{"m", "cm", "mm", "um", "in", "mil"};
inline constexpr std::array unit_metres{1.0, 1e-2, 1e-3, 1e-6, 0.0254, 0.0254e-3};

[[nodiscard]] inline LengthUnit read_unit(const Value& value) {
  const auto& names = unit_names;
  const auto spelt = std::ranges::find(names, value.is_text() ? length_symbol(value.text()) : "");
  const std::size_t index = spelt != names.end() ? spelt - names.begin() : value.choice(names);
  return {names[index], unit_metres[index]};
}

/// A list of `size` (2 or 3) lengths, in metres.
[[nodiscard]] inline Vec3 read_point(const Value& value, std::size_t size, double unit_m) {
  const double most = max_length_m / unit_m;
  std::array<double, 3> point{};
  for (std::size_t axis = 0; const Value& item : value.list(size)) {
    point.at(axis++) = unit_m * item.number(-most, most);
  }
  return {point[0], point[1], point[2]};
}

}  // namespace ninefold
