#pragma once

#include <array>
#include <string_view>

#include "case/table.hpp"
#include "lattice/stack.hpp"

namespace ninefold {

inline constexpr std::array<std::string_view, 5> material_keys{
    "laminate", "permittivity", "loss_tangent", "permeability", "magnetic_loss_tangent"};

/// From the first three of `material_keys`.
[[nodiscard]] Complex read_permittivity(const Table& table, double most_loss_tangent);

/// From all of them. The body has no name yet.
[[nodiscard]] Body read_material(const Table& table);

}  // namespace ninefold
