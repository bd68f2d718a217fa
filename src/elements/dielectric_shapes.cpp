#include "elements/shapes.hpp"

namespace ninefold {
namespace {

Solid block(Vec3 corner, Vec3 size) {
  return {.base = parallelogram(corner, size.x * along_x, size.y * along_y),
          .along = size.z * along_z};
}

/// The card lies behind the fin, and ends in the margins.
Shape printed_vivaldi_shape(const Dimensions& size) {
  const double pitch = std::min(size.cell().x, size.cell().y), overhang = size["overhang"];
  size.require_below("thickness",
                     size.dual() ? (pitch - size["cavity_width"]) / 2 : size.cell().y / 2,
                     size.dual() ? "half of what the cavity leaves of the pitch"
                                 : "half the pitch across the card");
  return vivaldi_cell(size, [&](double length) {
    Shape shape = vivaldi_fin(size, length);
    shape.solids = {block(-(length / 2 + overhang) * along_x,
                          {length + 2 * overhang, size["thickness"], size["height"]})};
    shape.feeds.front().needs_gap = true;
    return shape;
  });
}

Shape resonator_shape(const Dimensions& size) {
  const Vec3 sides{size["length"], size["width"], size["height"]};
  size.require_below("feed_offset", sides.x / 2, "half the length");
  size.require_below("feed_width", sides.y, "the width");
  size.require_below("feed_height", sides.z, "the height");
  Shape shape = probe(-size["feed_offset"], size["feed_width"], size["feed_height"]);
  if (size.dual()) {
    size.require_below("feed_offset", sides.y / 2, "half the width");
    size.require_below("feed_width", 2 * size["feed_offset"], "twice feed_offset");
    shape.add(shape.transposed());
  }
  shape.solids = {block({-sides.x / 2, -sides.y / 2, 0}, sides)};
  return shape;
}

std::vector<Dimension> printed_vivaldi_dimensions() {
  const std::map<std::string_view, double> factors{{"height", 1.1},       {"aperture", 0.775},
                                                   {"slot_width", 0.05},  {"taper_rate", 3.6},
                                                   {"cavity_width", 0.7}, {"cavity_height", 0.2}};
  std::vector<Dimension> dimensions = vivaldi_dimensions();
  for (Dimension& dimension : dimensions) {
    if (factors.contains(dimension.name)) dimension.factor = factors.at(dimension.name);
  }
  dimensions.push_back({"thickness", 0.07875, "pitch", "of the card"});
  dimensions.push_back({"overhang", 0.1, "pitch", "of the card beyond the outer cells"});
  return dimensions;
}

}  // namespace

std::vector<ElementType> dielectric_types() {
  return {{.name = "printed-vivaldi",
           .summary = "Tapered slots, printed on upright cards that run through the array",
           .shape = printed_vivaldi_shape,
           .dimensions = printed_vivaldi_dimensions(),
           .polarizations = 3,
           .connected = true,
           .impedance_ohm = 175,
           .dielectric = {"card", R"(laminate = "RT5880")"},
           .matched_ghz = 6.5,
           .tuned = {{"height", 0.8, 1.5}, {"impedance", 0.4, 2}},
           .starter = {.pitch_mm = 20,
                       .count = {2, 1},
                       .start_ghz = 6,
                       .stop_ghz = 7,
                       .frequencies = 3,
                       .edges_per_wavelength = 6,
                       .has_infinite_ground = true}},
          {.name = "resonator",
           .summary = "Dielectric resonators, each a block with a probe inside",
           .shape = resonator_shape,
           .dimensions = {{"length", 0.45, "pitch", "of the block, along the field"},
                          {"width", 1, "length", "the other side"},
                          {"height", 0.65, "length", "of the block"},
                          {"feed_offset", 0.35, "length", "of the probe from the middle"},
                          {"feed_width", 0.125, "length", "of the probe, a strip"},
                          {"feed_height", 0.6, "height", "of the probe"}},
           .polarizations = 3,
           .needs_ground = true,
           .dielectric = {"resonator", "permittivity = 10, loss_tangent = 0.001"},
           .matched_ghz = 5.5,
           .tuned = {{"length", 0.85, 1.15}, {"feed_height", 0.6, 1.5}},
           .starter = {.pitch_mm = 27,
                       .count = {2, 2},
                       .start_ghz = 5.3,
                       .stop_ghz = 5.7,
                       .frequencies = 5,
                       .has_infinite_ground = true}}};
}

}  // namespace ninefold
