#pragma once

#include <string_view>

#include "case/table.hpp"
#include "core/geometry.hpp"

namespace ninefold {

inline constexpr double max_length_m = 1e6;

struct LengthUnit {
  std::string_view name;
  double metres;
};

[[nodiscard]] LengthUnit read_unit(const Value& value);

/// A list of `size` (2 or 3) lengths, in metres.
[[nodiscard]] Vec3 read_point(const Value& value, std::size_t size, double unit_m);

}  // namespace ninefold
