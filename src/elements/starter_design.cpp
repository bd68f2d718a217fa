#include "elements/starter_design.hpp"

#include "core/types.hpp"

namespace ninefold {
namespace {

/// The resonant side of a square patch, from Hammerstad's effective permittivity and end extension.
double patch_length(double wavelength, double permittivity, double height) {
  double length = wavelength / (2 * std::sqrt(permittivity));
  for (int iteration = 0; iteration < 5; ++iteration) {
    const double aspect = length / height;
    const double effective =
        (permittivity + 1) / 2 + (permittivity - 1) / (2 * std::sqrt(1 + 12 / aspect));
    const double extension = 0.412 * height * (effective + 0.3) * (aspect + 0.264) /
                             ((effective - 0.258) * (aspect + 0.8));
    length = std::max(wavelength / (2 * std::sqrt(effective)) - 2 * extension, height);
  }
  return length;
}

/// The width over the height of a microstrip line of 50 ohm, by Wheeler's formula.
double line_aspect(double permittivity) {
  const double a = 50.0 / 60 * std::sqrt((permittivity + 1) / 2) +
                   (permittivity - 1) / (permittivity + 1) * (0.23 + 0.11 / permittivity);
  return 8 * std::exp(a) / (std::exp(2 * a) - 2);
}

double& factor_of(ElementType& type, std::string_view name) {
  return std::ranges::find(type.dimensions, name, &Dimension::name)->factor;
}

void change_patch(ElementType& type, std::array<double, 2> permittivity,
                  std::array<double, 2> height) {
  const double wavelength = 1e-6 * speed_of_light / type.matched_ghz;
  const double growth = patch_length(wavelength, permittivity[1], height[1]) /
                        patch_length(wavelength, permittivity[0], height[0]);
  type.starter.dimensions["length"] *= growth;
  constexpr double room = 1.3;  // that the starters' cells leave their patches to grow in
  type.starter.pitch_mm *= std::max(1.0, growth / room);
  if (type.has_part(Dimension::circular)) {
    // The corners' share of the area is 1 / (2 Q), and Q rises as the permittivity over the height.
    factor_of(type, "corner") *=
        std::sqrt(height[1] / height[0] * std::pow(permittivity[0] / permittivity[1], 0.7));
    // A probe's reactance goes as its height times ln(2.9 / its width over the patch's length).
    // On a thicker board it keeps that, as far as the patch lets it widen.
    double& width = factor_of(type, "feed_width");
    const double thinness = std::log(2.9 / width);
    width = std::clamp(2.9 * std::exp(-thinness * height[0] / height[1]), width, 3 * width);
  } else {
    type.starter.dimensions["line_width"] = factor_of(type, "line_width") * height[1] *
                                            line_aspect(permittivity[1]) /
                                            line_aspect(permittivity[0]);
  }
}

}  // namespace

void design_for(ElementType& type, double frequency_hz) {
  ElementType::Starter& starter = type.starter;
  for (const Dimension& dimension : type.dimensions) {
    if (dimension.base == "pitch")
      starter.dimensions.emplace(dimension.name, dimension.factor * starter.pitch_mm);
  }
  const double scale = 1e9 * type.matched_ghz / frequency_hz;
  starter.pitch_mm *= scale;
  for (auto& [name, value] : starter.dimensions) {
    if (std::ranges::find(type.dimensions, name, &Dimension::name)->is_length()) value *= scale;
  }
  for (auto& layer : starter.layers) layer.thickness_mm *= scale;
  // Even steps of a round size through the frequency, and over about the same band.
  const double own_step = (starter.stop_ghz - starter.start_ghz) / (starter.frequencies - 1);
  const double digit = std::pow(10, std::floor(std::log10(own_step / scale)) - 1),
               step = digit * std::round(own_step / scale / digit);
  starter.start_ghz =
      frequency_hz / 1e9 - step * std::round((type.matched_ghz - starter.start_ghz) / own_step);
  starter.stop_ghz = starter.start_ghz + step * (starter.frequencies - 1);
  starter.is_designed = true;
  type.matched_ghz = frequency_hz / 1e9;
}

void change_board(ElementType& type, const Board& board, double own_permittivity) {
  ElementType::Starter& starter = type.starter;
  const double permittivity = board.permittivity.value_or(own_permittivity);
  if (starter.layers.empty()) {
    starter.laminate = board.laminate;
    if (type.connected) {
      if (board.thickness_mm) starter.dimensions["thickness"] = *board.thickness_mm;
    } else {
      // A resonator's modes reach a little into the air.
      starter.dimensions["length"] *= std::sqrt((own_permittivity + 2) / (permittivity + 2));
      starter.pitch_mm = std::max(starter.pitch_mm, 1.3 * starter.dimensions["length"]);
    }
    return;
  }
  auto& [laminate, thickness_mm] = starter.layers[board_layer(type)];
  const double own_thickness_mm = thickness_mm;
  thickness_mm = board.thickness_mm.value_or(thickness_mm);
  if (board.permittivity) laminate = board.laminate;
  if (!type.connected) {
    change_patch(type, {own_permittivity, permittivity}, {own_thickness_mm, thickness_mm});
    return;
  }
  // The pads keep their capacitance, as far as they fit.
  double& pad = starter.dimensions["pad_length"];
  pad = std::clamp(pad * own_permittivity / permittivity * thickness_mm / own_thickness_mm,
                   0.15 * starter.pitch_mm, 0.65 * starter.pitch_mm);
}

void change_polarization(ElementType& type, std::string_view polarization) {
  type.starter.polarization = polarization;
  if (!type.starter.is_circular()) return;
  type.starter.dimensions["length"] *= 1.015;
  factor_of(type, "feed_offset") *= 1.2;  // which the two modes share
}

void change_pitch(ElementType& type, double pitch_mm) {
  for (auto& [name, value] : type.starter.dimensions) {
    const bool is_across = name.ends_with("width") || name.ends_with("length") ||
                           name.ends_with("diameter") || name == "aperture";
    if (type.connected && is_across) value *= pitch_mm / type.starter.pitch_mm;
  }
  type.starter.pitch_mm = pitch_mm;
}

}  // namespace ninefold
