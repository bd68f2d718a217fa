#include "case/stack_input.hpp"

#include <fmt/format.h>

#include "case/keys.hpp"
#include "case/lengths.hpp"
#include "case/material_input.hpp"

namespace ninefold {
namespace {

constexpr std::size_t max_layers = 32;
constexpr double max_stack_wavelengths = 10;

Layer read_layer(const Table& table, double unit_m) {
  table.allow(keys_of("layer"));
  const Value thickness = table.at("thickness", "1.6, in the case's unit");
  if (thickness.number() <= 0)
    thickness.fail("a layer must have a thickness. Give one above 0, or remove the layer.");
  return {thickness.number(1e-9 / unit_m, max_length_m / unit_m) * unit_m,
          read_permittivity(table, 1)};
}

}  // namespace

Stack read_stack(const Table& root, double unit_m, double highest_frequency_hz) {
  Stack stack;
  if (const auto ground = root.find("ground")) {
    if (!ground->is_text()) {
      ground->fail(
          R"(this takes "infinite" or "none". An element's own plane has its key in the element.)");
    }
    stack.has_ground = ground->choice(words_of("case", "ground")) == 0;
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
