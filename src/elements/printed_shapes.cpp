#include "elements/shapes.hpp"

namespace ninefold {
namespace {

/// Cutting two opposite corners parts the resonances along the diagonals. Between them, the field
/// along the shorter diagonal leads the other by a quarter turn.
Outline patch_outline(const Dimensions& size, double length, double width, double z) {
  const Element& element = size.element();
  if (!element.has(Dimension::circular))
    return rectangle(z * along_z, length * along_x, width * along_y);
  const double cut = size["corner"] * length / size["length"], x = length / 2;
  const double hand = element.polarization == Polarization::lhcp ? 1 : -1, y = hand * width / 2;
  return polygon({{x, -y, z},
                  {x, y - hand * cut, z},
                  {x - cut, y, z},
                  {-x, y, z},
                  {-x, hand * cut - y, z},
                  {cut - x, -y, z}});
}

Shape printed_patch_shape(const Dimensions& size) {
  const double length = size["length"], width = size["width"], height = size["height"];
  size.require_below("feed_offset", length / 2, "half the length");
  size.require_below("feed_width", width, "the width");
  if (size.element().has(Dimension::circular)) {
    size.require_below("corner", std::min(length, width - size["feed_width"]) / 2,
                       "half the length, and half of what the probe leaves of the width");
  }
  Shape shape{{{patch_outline(size, length, width, height)}}};
  shape.add(patch_probes(size));
  if (size.element().is_stacked) {
    size.require_above("upper_height", height, "the height");
    const double upper = size["upper_length"];
    shape.faces.push_back(
        {patch_outline(size, upper, upper * width / length, size["upper_height"])});
  }
  return shape;
}

Shape inset_patch_shape(const Dimensions& size) {
  const double z = size["height"], end = size["length"] / 2, side = size["width"] / 2;
  const double line = size["line_width"] / 2, notch = line + size["notch_width"];
  const double root = size["inset"] - end, start = -end - size["line_length"];
  size.require_below("inset", end, "half the length");
  size.require_below("line_width", size["width"], "the width");
  size.require_below("notch_width", side - line, "half of what the line leaves of the width");
  // Drawn along y, so that it mirrors in x.
  const Outline half = polygon({{line, start, z},
                                {line, root, z},
                                {notch, root, z},
                                {notch, -end, z},
                                {side, -end, z},
                                {side, end, z}});
  Shape shape = Shape{{{symmetric(half)}}}.transposed();
  shape.add(probe(start, 2 * line, z));
  return shape;
}

Shape coupled_dipole_shape(const Dimensions& size) {
  const Vec3 cell = size.cell();
  const double z = size["height"], tip = size["length"] / 2, side = size["width"] / 2;
  const double waist = size["feed_width"] / 2, shoulder = size["flare"];
  size.require_below("length", cell.x, "the pitch");
  size.require_below("width", cell.y, "the pitch across the dipole");
  size.require_below("feed_width", size["width"], "the width");
  size.require_below("flare", tip, "half the length");
  size.require_above("flare", waist, "half of feed_width");
  size.require_below("pad_length", cell.x, "the pitch");
  size.require_below("pad_height", z, "the height");
  const Outline arm = polygon({{waist, -waist, z},
                               {shoulder, -side, z},
                               {tip, -side, z},
                               {tip, side, z},
                               {shoulder, side, z},
                               {waist, waist, z}});
  Shape shape{{{symmetric(arm)}}, {feed_across(z * along_z, 2 * waist * along_y, along_x)}};
  for (const double wall : {-cell.x / 2, cell.x / 2}) {
    shape.faces.push_back({rectangle({wall, 0, size["pad_height"]}, size["pad_length"] * along_x,
                                     2 * side * along_y)});
  }
  return shape;
}

}  // namespace

std::vector<ElementType> printed_types() {
  return {
      {.name = "printed-patch",
       .summary = "Patches on a board, each fed by a probe",
       .shape = printed_patch_shape,
       .dimensions = {{"length", 0.457, "pitch", "the resonant side"},
                      {"width", 1, "length", "the other side"},
                      {"height", 1, "layer 1", "above the ground"},
                      {"feed_offset", 0.18, "length", "of the probe from the middle"},
                      {"feed_width", 0.1, "length", "of the probe, a strip"},
                      {"corner", 0.125, "length", "cut off two corners, for rhcp and lhcp", 0, 0,
                       Dimension::circular},
                      {"upper_length", 1.3, "length", "of the upper patch, if stacked", 0, 0,
                       Dimension::stacked},
                      {"upper_height", 1, "layer 2", "of that patch above the ground", 0, 0,
                       Dimension::stacked}},
       .polarizations = 5,
       .needs_ground = true,
       .dielectric = {"board"},
       .matched_ghz = 5.8,
       .tuned = {{"length", 0.88, 1.12}, {"feed_offset", 0.4, 2}, {"corner", 0.6, 1.5}},
       .starter = {28, {2, 2}, 5.6, 6, 5, 6, {}, {}, {{"RO4003C", 1.524}}}},
      {.name = "inset-patch",
       .summary = "Patches on a board, each fed by a microstrip line in a notch",
       .shape = inset_patch_shape,
       .dimensions = {{"length", 0.463, "pitch", "the resonant side"},
                      {"width", 1.25, "length", "the other side"},
                      {"height", 1, "layer 1", "above the ground"},
                      {"line_width", 2.1, "height", "of the microstrip line"},
                      {"line_length", 0.2, "length", "from the patch's edge to the port"},
                      {"inset", 0.31, "length", "of the line into the patch"},
                      {"notch_width", 0.3, "line_width", "on each side of the line"}},
       .needs_ground = true,
       .dielectric = {"board"},
       .matched_ghz = 5.8,
       .tuned = {{"length", 0.9, 1.1}, {"inset", 0.5, 1.4}},
       .starter = {29, {2, 1}, 5.7, 5.9, 3, 6, {}, {}, {{"RO4003C", 1.524}}}},
      {.name = "coupled-dipole",
       .summary = "Tightly coupled dipoles under a superstrate, with a pad below each two tips",
       .shape = coupled_dipole_shape,
       .dimensions = {{"length", 0.94, "pitch", "from tip to tip"},
                      {"width", 0.4, "pitch", "of the arms and the pads"},
                      {"feed_width", 0.08, "pitch", "at the waist"},
                      {"flare", 0.25, "length", "from the middle to the full width"},
                      {"height", 1, "layer 2", "of the dipole above the ground"},
                      {"pad_length", 0.4, "pitch", "of a pad, which runs through the wall"},
                      {"pad_height", 1, "layer 1", "of the pads above the ground"}},
       .connected = true,
       .impedance_ohm = 110,
       .matched_ghz = 7,
       .tuned = {{"pad_length", 0.5, 1.5}, {"impedance", 0.4, 2}},
       .starter = {
           14, {4, 3}, 5, 9, 5, 6, {}, {}, {{"air", 10}, {"RO4003C", 0.508}, {"RT5880", 6.35}}}}};
}

}  // namespace ninefold
