#include "case/material_input.hpp"

#include <algorithm>

namespace ninefold {
namespace {

constexpr double max_permittivity = 200, min_permeability = 0.1, max_permeability = 200;
constexpr double max_loss_tangent = 10;

/// docs/case-file.md credits the data sheets.
constexpr std::array<Laminate, 10> known{{{"air", 1, 0},
                                          {"FR4", 4.4, 0.02},
                                          {"RO3003", 3, 0.001},
                                          {"RO3006", 6.5, 0.002},
                                          {"RO3010", 11.2, 0.0022},
                                          {"RO4003C", 3.55, 0.0027},
                                          {"RO4350B", 3.66, 0.0037},
                                          {"RT5870", 2.33, 0.0012},
                                          {"RT5880", 2.2, 0.0009},
                                          {"RT6002", 2.94, 0.0012}}};

Laminate read_laminate(const Table& table) {
  const auto value = table.find("laminate");
  if (!value) return {};
  return known[value->choice(laminate_names())];
}

/// 1 - j tan(delta)
Complex read_loss(const Table& table, std::string_view key, double tangent, double most) {
  if (const auto value = table.find(key)) {
    if (value->number() < 0)
      value->fail("a negative loss tangent is a gain. Give 0 for no loss, or more.");
    tangent = value->number(0, most);
  }
  return {1, -tangent};
}

}  // namespace

std::span<const Laminate> laminates() { return known; }

std::vector<std::string_view> laminate_names() {
  std::vector<std::string_view> names(known.size());
  std::ranges::transform(known, names.begin(), &Laminate::name);
  return names;
}

Table material_of(std::string_view keys) {
  return Table::parse("a = {" + std::string(keys) + "}", "").at("a").table();
}

Complex read_permittivity(const Table& table, double most_loss_tangent) {
  auto [name, permittivity, tangent] = read_laminate(table);
  if (name.empty() || table.has("permittivity"))
    permittivity =
        table.at("permittivity", R"(4.4, or laminate = "FR4")").number(1, max_permittivity);
  return permittivity * read_loss(table, "loss_tangent", tangent, most_loss_tangent);
}

Body read_material(const Table& table) {
  const auto permeability = table.find("permeability");
  return {.permittivity = read_permittivity(table, max_loss_tangent),
          .permeability =
              (permeability ? permeability->number(min_permeability, max_permeability) : 1) *
              read_loss(table, "magnetic_loss_tangent", 0, max_loss_tangent)};
}

}  // namespace ninefold
