#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "case/table.hpp"
#include "elements/meshing_job.hpp"

namespace ninefold {

inline constexpr std::array<std::string_view, 4> solid_keys{"box", "cylinder", "sphere", "prism"};

/// A flat polygon that does not touch itself, in metres, from a list of points.
[[nodiscard]] Outline read_outline(const Value& points, double unit_m);

/// From the keys `from` and `to`, and for a cylinder `radius`.
[[nodiscard]] Solid read_box(const Table& table, double unit_m);
[[nodiscard]] Solid read_cylinder(const Table& table, double unit_m);
[[nodiscard]] double read_radius(const Table& table, double unit_m);

/// The shape, in metres and without its filling, if the table has one of `solid_keys`.
[[nodiscard]] std::optional<Solid> read_solid(const Table& dielectric, double unit_m);

}  // namespace ninefold
