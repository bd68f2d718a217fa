#pragma once

#include <array>
#include <string_view>

#include "case/table.hpp"
#include "lattice/stack.hpp"

namespace ninefold {

struct Laminate {
  std::string_view name;
  double permittivity, loss_tangent;
};
[[nodiscard]] std::span<const Laminate> laminates();
[[nodiscard]] std::vector<std::string_view> laminate_names();

/// The table of some keys as they stand in braces, such as an element's default.
[[nodiscard]] Table material_of(std::string_view keys);

/// From `laminate`, `permittivity` and `loss_tangent`.
[[nodiscard]] Complex read_permittivity(const Table& table, double most_loss_tangent);

/// With the permeability too. The body has no name yet.
[[nodiscard]] Body read_material(const Table& table);

}  // namespace ninefold
