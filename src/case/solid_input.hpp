#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "case/table.hpp"
#include "elements/meshing_job.hpp"

namespace ninefold {

inline constexpr std::array<std::string_view, 4> solid_keys{"box", "cylinder", "sphere", "prism"};

/// The shape, in metres and without its filling, if the table has one of `solid_keys`.
[[nodiscard]] std::optional<Solid> read_solid(const Table& dielectric, double unit_m);

}  // namespace ninefold
