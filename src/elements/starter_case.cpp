#include "elements/element.hpp"

#include <fmt/format.h>

namespace ninefold {
namespace {

template <class T>
std::string setting(std::string_view key, const T& value, std::string_view comment) {
  return fmt::format("{:<27} # {}\n", fmt::format("{} = {}", key, value), comment);
}

std::string number(double value) { return fmt::format("{:.6g}", value); }

std::string element_table(const ElementType& type) {
  const double pitch = type.starter.pitch_mm;
  std::string text = fmt::format("[array.element]\ntype = \"{}\"\n", type.name);
  std::map<std::string_view, double> values = type.starter.dimensions;
  values.insert({{"", 1}, {"pitch", pitch}});
  const std::vector<ElementType::Starter::Layer>& layers = type.starter.layers;
  double top = 0;
  for (std::size_t i = 0; i < layer_bases.size(); ++i)
    values[layer_bases[i]] = top += i < layers.size() ? layers[i].thickness_mm : 0;
  for (const Dimension& dimension : type.dimensions) {
    values.emplace(dimension.name, dimension.factor * values.at(dimension.base));
    const std::string value = number(values[dimension.name]);
    if (std::ranges::count(layer_bases, dimension.base) > 0) {
      text += fmt::format("# {} {} is the top of {}, unless it is given\n", dimension.name,
                          dimension.meaning, dimension.base);
    } else {
      const std::string off = dimension.part == Dimension::always ? "" : "# ";
      text += setting(off + std::string(dimension.name), value, dimension.meaning);
    }
  }
  if (type.polarizations > 0) {
    text +=
        setting("polarization", "\"x\"",
                type.polarizations > 3   ? R"("y", "rhcp", "lhcp", or "dual" for two ports a cell)"
                : type.polarizations > 2 ? R"("y", or "dual" for two ports a cell)"
                                         : R"(or "y")");
  }
  if (type.has_part(Dimension::stacked))
    text += setting("stacked", "false", "true adds an upper patch, on a second [[layer]]");
  if (!type.dielectric.is_board()) {
    text += setting("dielectric", fmt::format("{{{}}}", type.dielectric.material),
                    "a laminate, or permittivity and loss_tangent");
  } else if (!type.dielectric.name.empty()) {
    text += fmt::format(
        "# For a finite board, remove the ground and the [[layer]] above, and add:\n"
        "#   dielectric = {{laminate = \"{}\"}}\n#   height = {:g}\n",
        layers.front().laminate, layers.front().thickness_mm);
  }
  const bool has_own_ground = layers.empty() && !type.starter.has_infinite_ground;
  if (!type.needs_ground && has_own_ground)
    text += setting("ground", "true", "a plane at z = 0; with false, remove the margin too");
  if (has_own_ground)
    text +=
        setting("margin", number(default_margin * pitch), "ground plane beyond the outer cells");
  return text +
         setting("impedance", number(type.starter.impedance_ohm.value_or(type.impedance_ohm)),
                 "of the ports, in ohms") +
         setting("edges_per_wavelength", type.starter.edges_per_wavelength,
                 "of the first mesh, at the highest frequency") +
         setting("feed_refinement", number(MeshDensity{}.feed_refinement),
                 "edges at the feed are this many times shorter");
}

std::string stack_tables(const ElementType::Starter& starter) {
  std::string text = setting("ground", "\"infinite\"", "below z = 0");
  if (starter.layers.empty()) return starter.has_infinite_ground ? text : "";
  text +=
      "\n# Endless layers, from the ground up. In place of a laminate, give "
      "permittivity and loss_tangent.";
  for (const auto& [laminate, thickness_mm] : starter.layers)
    text +=
        fmt::format("\n[[layer]]\nlaminate = \"{}\"\nthickness = {:g}\n", laminate, thickness_mm);
  return text;
}

}  // namespace

ElementType designed_for(ElementType type, double frequency_hz) {
  ElementType::Starter& starter = type.starter;
  const double scale = 1e9 * type.matched_ghz / frequency_hz;
  starter.pitch_mm *= scale;
  for (auto& [name, value] : starter.dimensions) {
    if (std::ranges::find(type.dimensions, name, &Dimension::name)->is_length()) value *= scale;
  }
  for (auto& layer : starter.layers) layer.thickness_mm *= scale;
  starter.start_ghz /= scale;
  starter.stop_ghz /= scale;
  starter.is_designed = true;
  type.matched_ghz = frequency_hz / 1e9;
  return type;
}

std::string starter_case(const ElementType& type) {
  const ElementType::Starter& starter = type.starter;
  const std::string design = fmt::format("\"{:.12g} GHz\"", type.matched_ghz);
  return fmt::format("# {}.\n", type.summary) +
         "#   ninefold check case.toml    the mesh, and the time and memory to expect\n"
         "#   ninefold run case.toml      S-parameters and far fields\n\n" +
         setting("unit", "\"mm\"", "of every length below") +
         (starter.is_designed
              ? setting("design_frequency", design, R"(so that a length may be "0.5 wavelength")")
              : "") +
         stack_tables(starter) +
         fmt::format("\n[frequency]\nstart = \"{:g} GHz\"\nstop = \"{:g} GHz\"\n",
                     starter.start_ghz, starter.stop_ghz) +
         setting("count", starter.frequencies, "for many more, add sweep = \"adaptive\"") +
         (starter.is_designed ? setting("pinned", "[" + design + "]", "solved as well") : "") +
         "\n[mesh]\n" +
         setting("tolerance", 0.02, "the mesh is refined until S errs by no more than this") +
         fmt::format("\n[[array]]\nname = \"{}\"\n", type.name) +
         setting("count", fmt::format("[{}, {}]", starter.count.x, starter.count.y),
                 "cells along x and y; ports are numbered with x fastest") +
         setting("pitch", fmt::format("[{0:g}, {0:g}]", starter.pitch_mm), "the size of a cell") +
         "\n# A dimension that is left out follows the pitch, or the element's size.\n" +
         element_table(type) + "\n[far_field]\n" + "theta = {start = 0, stop = 180, count = 91}\n" +
         setting("phi", "[0, 90, 180, 270]", "degrees: the xz and the yz plane") +
         "\n# One port is driven, and the others are terminated.\n"
         "[[excitation]]\nname = \"first\"\nport = 1\n"
         "\n# All ports are driven, and phased towards a direction.\n"
         "[[excitation]]\nname = \"beam\"\nsteer = {theta = 20, phi = 0}\n";
}

}  // namespace ninefold
