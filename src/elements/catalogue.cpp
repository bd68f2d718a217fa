#include "elements/element.hpp"
#include "elements/shapes.hpp"

namespace ninefold {

std::span<const ElementType> element_types() {
  static const std::vector<ElementType> types{
      {.name = "dipole",
       .summary = "Strip dipoles, fed in the middle",
       .shape = dipole_shape,
       .dimensions = {{"length", 0.8, "pitch", "from tip to tip"},
                      {"width", 0.08, "length", "of the strip"},
                      {"height", 0.5, "length", "above the ground"}},
       .starter = {50, {3, 3}, 2.8, 3.8, 11}},
      {.name = "monopole",
       .summary = "Upright strips, fed against the ground",
       .shape = monopole_shape,
       .dimensions = {{"length", 0.46, "pitch", "from the ground to the tip"},
                      {"width", 0.1, "length", "of the strip"}},
       .polarizations = 0,
       .needs_ground = true,
       .starter = {50, {3, 3}, 2.5, 3.5, 11}},
      {.name = "patch",
       .summary = "Rectangular patches in air, each fed by a probe",
       .shape = patch_shape,
       .dimensions = {{"length", 0.7, "pitch", "the resonant side"},
                      {"width", 1, "length", "the other side"},
                      {"height", 0.1, "length", "above the ground"},
                      {"feed_offset", 0.2, "length", "of the probe from the middle"},
                      {"feed_width", 0.15, "length", "of the probe, a strip"}},
       .needs_ground = true,
       .starter = {60, {2, 2}, 2.9, 3.4, 11}},
      {.name = "bowtie",
       .summary = "Bow-ties, each joined to its neighbours at both ends",
       .shape = bowtie_shape,
       .dimensions = {{"width", 0.8, "pitch", "at the walls, where neighbours meet"},
                      {"feed_width", 0.06, "pitch", "at the waist"},
                      {"height", 0.5, "pitch", "above the ground"}},
       .connected = true,
       .impedance_ohm = 300,
       .starter = {50, {4, 3}, 1.5, 3, 7}},
      {.name = "vivaldi",
       .summary = "Tapered slots in fins that run through the array",
       .shape = vivaldi_shape,
       .dimensions = {{"height", 2, "pitch", "of the fin"},
                      {"aperture", 0.9, "pitch", "width of the slot at the top"},
                      {"slot_width", 0.02, "pitch", "width of the slot at the feed"},
                      {"taper_rate", 2, "", "of the exponential taper; 0 is straight", 0, 10},
                      {"feed_width", 0.1, "pitch", "of the strip across the slot"},
                      {"cavity_width", 0.8, "pitch", "of the opening below the feed"},
                      {"cavity_height", 0.25, "pitch", "of that opening"},
                      {"base", 0.1, "pitch", "height of the metal below it"}},
       .polarizations = 3,
       .connected = true,
       .impedance_ohm = 175,
       .starter = {20, {3, 3}, 3.5, 7.5, 9}},
      {.name = "tslot",
       .summary = "Upright plate dipoles with a T-shaped slot in each arm",
       .shape = tslot_shape,
       .dimensions = {{"length", 0.9, "pitch", "from tip to tip"},
                      {"width", 0.3, "length", "of an arm, from its lower to its upper edge"},
                      {"height", 0.6, "length", "of the feed above the ground"},
                      {"gap", 0.08, "length", "between the arms"},
                      {"feed_width", 0.25, "width", "of the strip across the gap"},
                      {"slot_length", 0.25, "length", "of the bar of the T"},
                      {"slot_height", 0.5, "width", "of the whole T"},
                      {"slot_width", 0.2, "width", "of its bar and its stem"}},
       .impedance_ohm = 100,
       .starter = {20, {3, 3}, 4, 8, 9}},
      {.name = "bor",
       .summary = "Bodies of revolution, fed from each to the next across the cell's wall",
       .shape = bor_shape,
       .dimensions = {{"height", 1.5, "pitch", "of the tip above the ground"},
                      {"diameter", 0.8, "pitch", "at the feed, between opposite facets"},
                      {"stem_diameter", 0.4, "diameter", "below the feed"},
                      {"feed_height", 0.36, "pitch", "above the ground"},
                      {"feed_width", 0.25, "diameter", "of the strip, at the wall"},
                      {"taper_power", 1.5, "", "1 is a cone; more is blunter", 0.5, 4},
                      {"facets", 8, "", "around the body, a multiple of 4", 4, 24}},
       .polarizations = 3,
       .connected = true,
       .needs_ground = true,
       .impedance_ohm = 100,
       .starter = {15, {3, 2}, 6, 10, 5, 7}}};
  return types;
}

std::vector<std::string_view> element_names() {
  std::vector<std::string_view> names;
  for (const ElementType& type : element_types()) names.push_back(type.name);
  return names;
}

}  // namespace ninefold
