#include "case/stack_input.hpp"

#include <fmt/format.h>

#include "case/lengths.hpp"

namespace ninefold {
namespace {

constexpr std::size_t max_layers = 32;
constexpr double max_permittivity = 200, max_stack_wavelengths = 10;

struct Laminate {
  std::string_view name;
  double permittivity, loss_tangent;
};
/// docs/case-file.md credits the data sheets.
constexpr std::array<Laminate, 10> laminates{{{"air", 1, 0},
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
  std::array<std::string_view, laminates.size()> names;
  std::ranges::transform(laminates, names.begin(), &Laminate::name);
  return laminates[value->choice(names)];
}

Layer read_layer(const Table& table, double unit_m) {
  table.allow({"thickness", "permittivity", "loss_tangent", "laminate"});
  const Value thickness = table.at("thickness", "1.6, in the case's unit");
  if (thickness.number() <= 0)
    thickness.fail("a layer must have a thickness. Give one above 0, or remove the layer.");
  auto [name, permittivity, tangent] = read_laminate(table);
  if (name.empty() || table.has("permittivity"))
    permittivity =
        table.at("permittivity", R"(4.4, or laminate = "FR4")").number(1, max_permittivity);
  if (const auto value = table.find("loss_tangent")) {
    if (value->number() < 0)
      value->fail("a negative loss tangent is a gain. Give 0 for no loss, or more.");
    tangent = value->number(0, 1);
  }
  return {thickness.number(1e-9 / unit_m, max_length_m / unit_m) * unit_m,
          permittivity * Complex(1, -tangent)};
}

}  // namespace

Stack read_stack(const Table& root, double unit_m, double highest_frequency_hz) {
  Stack stack;
  if (const auto ground = root.find("ground")) {
    if (!ground->is_text()) {
      ground->fail(
          R"(this takes "infinite" or "none". An element's own plane has its key in the element.)");
    }
    stack.has_ground = ground->choice({"infinite", "none"}) == 0;
  }
  double wavelengths = 0;
  for (const Table& table : root.tables("layer")) {
    if (stack.layers.size() == max_layers)
      table.fail(fmt::format("this passes the limit of {} layers. Join like ones.", max_layers));
    const auto [thickness_m, permittivity] = stack.layers.emplace_back(read_layer(table, unit_m));
    wavelengths +=
        thickness_m * std::sqrt(permittivity.real()) * highest_frequency_hz / speed_of_light;
    if (wavelengths <= max_stack_wavelengths) continue;
    table.fail(fmt::format(
        "up to here the layers are {:.3g} of their wavelengths thick, and the limit is {:g}. Check "
        "the thickness, the unit and the frequency.",
        wavelengths, max_stack_wavelengths));
  }
  return stack;
}

}  // namespace ninefold
