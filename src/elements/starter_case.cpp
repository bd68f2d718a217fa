#include "elements/element.hpp"

#include <fmt/format.h>

namespace ninefold {
namespace {

template <class T>
std::string setting(std::string_view key, const T& value, std::string_view comment) {
  return fmt::format("{:<27} # {}\n", fmt::format("{} = {}", key, value), comment);
}

std::string number(double value) { return fmt::format("{:.6g}", value); }

/// [mm] of all dimensions, and the impedance.
std::map<std::string_view, double> values_of(const ElementType& type) {
  std::map<std::string_view, double> values = type.starter.dimensions;
  values.insert({{"", 1},
                 {"pitch", type.starter.pitch_mm},
                 {"impedance", type.starter.impedance_ohm.value_or(type.impedance_ohm)}});
  const std::vector<ElementType::Starter::Layer>& layers = type.starter.layers;
  double top = 0;
  for (std::size_t i = 0; i < layer_bases.size(); ++i)
    values[layer_bases[i]] = top += i < layers.size() ? layers[i].thickness_mm : 0;
  for (const Dimension& dimension : type.dimensions)
    values.emplace(dimension.name, dimension.factor * values.at(dimension.base));
  return values;
}

bool is_used(const ElementType& type, std::string_view name) {
  const auto found = std::ranges::find(type.dimensions, name, &Dimension::name);
  return found == type.dimensions.end() || found->part == Dimension::always ||
         (found->part == Dimension::circular && type.starter.is_circular());
}

bool is_parameter(const ElementType& type, std::string_view name) {
  return type.starter.is_designed && is_used(type, name) &&
         std::ranges::count(type.tuned, name, &ElementType::Tuned::name) > 0;
}

/// The tables [parameters] and [tune]. `goal` is the rest of the second.
std::string tuning_tables(const ElementType& type, const std::string& goal) {
  const auto values = values_of(type);
  std::string parameters, limits;
  for (const auto& [name, least, most] : type.tuned) {
    if (!is_parameter(type, name)) continue;
    const double value = values.at(name);
    parameters += fmt::format("{} = {}\n", name, number(value));
    limits += fmt::format("vary.{} = [{:.4g}, {:.4g}]\n", name, least * value, most * value);
  }
  return "\n[parameters]\n" + parameters +
         "\n# `ninefold tune case.toml` varies them until this goal holds at all the frequencies.\n"
         "[tune]\n" +
         limits + goal;
}

std::string element_table(const ElementType& type) {
  const double pitch = type.starter.pitch_mm;
  std::string text = fmt::format("[array.element]\ntype = \"{}\"\n", type.name);
  const auto values = values_of(type);
  const auto value_of = [&](std::string_view name) {
    return is_parameter(type, name) ? fmt::format("\"{}\"", name) : number(values.at(name));
  };
  const std::vector<ElementType::Starter::Layer>& layers = type.starter.layers;
  for (const Dimension& own : type.dimensions) {
    const bool follows = is_parameter(type, own.base) && !is_parameter(type, own.name) &&
                         !type.starter.dimensions.contains(own.name);
    if (std::ranges::count(layer_bases, own.base) > 0) {
      text += fmt::format("# {} {} is the top of {}, unless it is given\n", own.name, own.meaning,
                          own.base);
    } else {
      text += setting(
          (is_used(type, own.name) ? "" : "# ") + std::string(own.name),
          follows ? fmt::format("\"{:.4g} * {}\"", own.factor, own.base) : value_of(own.name),
          own.meaning);
    }
  }
  if (type.polarizations > 0) {
    text += setting("polarization", fmt::format("\"{}\"", type.starter.polarization),
                    type.polarizations > 3
                        ? R"("x", "y", "rhcp", "lhcp", or "dual" for two ports a cell)"
                    : type.polarizations > 2 ? R"("x", "y", or "dual" for two ports a cell)"
                                             : R"("x" or "y")");
  }
  if (type.has_part(Dimension::stacked))
    text += setting("stacked", "false", "true adds an upper patch, on a second [[layer]]");
  if (!type.dielectric.is_board()) {
    text += setting("dielectric",
                    type.starter.laminate.empty()
                        ? fmt::format("{{{}}}", type.dielectric.material)
                        : fmt::format("{{laminate = \"{}\"}}", type.starter.laminate),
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
  return text + setting("impedance", value_of("impedance"), "of the ports, in ohms") +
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

std::string array_table(const ElementType& type) {
  const ElementType::Starter& starter = type.starter;
  return fmt::format("\n[[array]]\nname = \"{}\"\n", type.name) +
         setting("count", fmt::format("[{}, {}]", starter.count.x, starter.count.y),
                 "cells along x and y; ports are numbered with x fastest") +
         setting("pitch", fmt::format("[{0:g}, {0:g}]", starter.pitch_mm), "the size of a cell") +
         "\n# A dimension that is left out follows the pitch, or the element's size.\n" +
         element_table(type);
}

}  // namespace

std::string trial_case(ElementType type) {
  // The goals leave a margin for the coarse mesh and for the cells that are left out.
  const int side = type.connected && type.dielectric.name.empty() ? 4
                   : type.dielectric.is_board()                   ? 3
                                                                  : 2;
  Site& count = type.starter.count;
  count = {std::min(count.x, side), std::min(count.y, side)};
  return fmt::format("unit = \"mm\"\nfrequency.values = [{}]\nmesh.tolerance = 0.05\n",
                     1e9 * type.matched_ghz) +
         stack_tables(type.starter) + tuning_tables(type, "most_runs = 30\nmatch_db = -12\n") +
         (type.starter.is_circular() ? "axial_ratio_db = 2.5\n[[scan]]\ntheta = [0]\n" : "") +
         array_table(type);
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
         (starter.is_designed ? tuning_tables(type, "match_db = -10\n") : "") +
         fmt::format("\n[frequency]\nstart = \"{:.12g} GHz\"\nstop = \"{:.12g} GHz\"\n",
                     starter.start_ghz, starter.stop_ghz) +
         setting("count", starter.frequencies, "for many more, add sweep = \"adaptive\"") +
         (starter.is_designed ? setting("pinned", "[" + design + "]", "solved in any case") : "") +
         "\n[mesh]\n" +
         setting("tolerance", 0.02, "the mesh is refined until S errs by no more than this") +
         array_table(type) + "\n[far_field]\n" + "theta = {start = 0, stop = 180, count = 91}\n" +
         setting("phi", "[0, 90, 180, 270]", "degrees: the xz and the yz plane") +
         "\n# One port is driven, and the others are terminated.\n"
         "[[excitation]]\nname = \"first\"\nport = 1\n"
         "\n# All ports are driven, and phased towards a direction.\n"
         "[[excitation]]\nname = \"beam\"\nsteer = {theta = 20, phi = 0}\n";
}

}  // namespace ninefold
