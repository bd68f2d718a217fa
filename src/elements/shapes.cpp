#include "elements/shapes.hpp"

namespace ninefold {

Outline rectangle(Vec3 centre, Vec3 side, Vec3 other_side) {
  return parallelogram(centre - (side + other_side) / 2, side, other_side);
}

Feed feed_across(Vec3 centre, Vec3 span, Vec3 direction, std::optional<double> gap) {
  return {{centre - span / 2, centre + span / 2}, direction, gap.value_or(norm(span) / 2)};
}

Outline symmetric(const Outline& half, double mirror_x) {
  Outline outline = half;
  for (auto point = half.rbegin(); point != half.rend(); ++point) {
    outline.push_back(*point);
    outline.back().position.x = 2 * mirror_x - point->position.x;
  }
  return outline;
}

Shape patch_probes(const Dimensions& size) {
  Shape shape = probe(-size["feed_offset"], size["feed_width"], size["height"]);
  if (!size.dual()) return shape;
  size.require_below("feed_offset", size["width"] / 2, "half the width");
  size.require_below("feed_width", 2 * size["feed_offset"], "twice feed_offset");
  shape.add(shape.transposed());
  return shape;
}

Shape probe(double x, double width, double height) {
  const Vec3 foot = x * along_x, up = height * along_z, across = width * along_y;
  return {{{rectangle(foot + up / 2, across, up)}},
          {feed_across(foot, across, along_z, std::min(width, height) / 2)}};
}

Shape vivaldi_fin(const Dimensions& size, double length) {
  const double ceiling = size["base"] + size["cavity_height"];
  const double throat = ceiling + size["feed_width"];
  const double height = size["height"], rate = size["taper_rate"];
  size.require_below("aperture", length, "the pitch");
  size.require_below("cavity_width", length, "the pitch");
  size.require_below("slot_width", size["aperture"], "the aperture");
  size.require_below("slot_width", size["cavity_width"], "cavity_width");
  size.require_above("height", throat, "base + cavity_height + feed_width");

  Outline half = polygon({{length / 2, 0, 0}, {length / 2, 0, height}});
  constexpr int steps = 32;
  for (int step = steps; step >= 0; --step) {
    const double t = static_cast<double>(step) / steps;
    const double opening = rate > 1e-9 ? std::expm1(rate * t) / std::expm1(rate) : t;
    const double width = std::lerp(size["slot_width"], size["aperture"], opening);
    half.push_back({{width / 2, 0, std::lerp(throat, height, t)}, step > 0 && step < steps});
  }
  const Outline cavity = rectangle((ceiling - size["cavity_height"] / 2) * along_z,
                                   size["cavity_width"] * along_x, size["cavity_height"] * along_z);
  return {{{symmetric(half), cavity}},
          {{{ceiling * along_z, throat * along_z}, along_x, size["slot_width"]}}};
}

Shape vivaldi_cell(const Dimensions& size, const std::function<Shape(double)>& fin) {
  const Vec3 cell = size.cell();
  if (!size.dual()) return fin(cell.x);
  // An egg crate: the fins lie in the near walls and cross at the corners, between their slots.
  const auto in_wall = [&](double length, double across) {
    return fin(length).mapped([&](Vec3 p) { return p - across / 2 * along_y; });
  };
  Shape crate = in_wall(cell.x, cell.y);
  crate.add(in_wall(cell.y, cell.x).transposed());
  return crate;
}

std::vector<Dimension> vivaldi_dimensions() {
  return {{"height", 2, "pitch", "of the fin"},
          {"aperture", 0.9, "pitch", "width of the slot at the top"},
          {"slot_width", 0.02, "pitch", "width of the slot at the feed"},
          {"taper_rate", 2, "", "of the exponential taper; 0 is straight", 0, 10},
          {"feed_width", 0.1, "pitch", "of the strip across the slot"},
          {"cavity_width", 0.8, "pitch", "of the opening below the feed"},
          {"cavity_height", 0.25, "pitch", "of that opening"},
          {"base", 0.1, "pitch", "height of the metal below it"}};
}

namespace {

/// Corner `index` of a regular polygon with a side that faces +x, from corner -1 to corner 0.
Vec3 ring_corner(int facets, double diameter, double z, int index) {
  const double angle = pi * (2 * index + 1) / facets;
  const double radius = diameter / 2 / std::cos(pi / facets);
  return {radius * std::cos(angle), radius * std::sin(angle), z};
}

/// The strips from a body of revolution to both walls of a cell of this length, fed at the far one.
Shape bor_strips(const Dimensions& size, int facets, double length) {
  const double z = size["feed_height"], width = size["feed_width"];
  const Vec3 root = ring_corner(facets, size["diameter"], z, 0);
  const double gap = std::min(width, length - size["diameter"]) / 2;
  Shape strips{.feeds = {feed_across({length / 2, 0, z}, width * along_y, along_x, gap)}};
  for (const double side : {-1.0, 1.0}) {
    strips.faces.push_back({polygon({{side * root.x, -root.y, z},
                                     {side * length / 2, -width / 2, z},
                                     {side * length / 2, width / 2, z},
                                     {side * root.x, root.y, z}})});
  }
  return strips;
}

Shape dipole_shape(const Dimensions& size) {
  const Vec3 centre = size["height"] * along_z, across = size["width"] * along_y;
  Shape shape{{{rectangle(centre, size["length"] * along_x, across)}},
              {feed_across(centre, across, along_x)}};
  // The second crosses the first at half its width above it.
  if (size.dual())
    shape.add(shape.transposed().mapped([&](Vec3 p) { return p + size["width"] / 2 * along_z; }));
  return shape;
}

Shape monopole_shape(const Dimensions& size) {
  const Vec3 up = size["length"] * along_z, across = size["width"] * along_x;
  return {{{rectangle(up / 2, across, up)}}, {feed_across({}, across, along_z)}};
}

Shape patch_shape(const Dimensions& size) {
  size.require_below("feed_offset", size["length"] / 2, "half the length");
  size.require_below("feed_width", size["width"], "the width");
  Shape shape{
      {{rectangle(size["height"] * along_z, size["length"] * along_x, size["width"] * along_y)}}};
  shape.add(patch_probes(size));
  return shape;
}

Shape bowtie_shape(const Dimensions& size) {
  size.require_below("width", size.cell().y, "the pitch across the bow-tie");
  size.require_below("feed_width", size.cell().y, "the pitch across the bow-tie");
  const double z = size["height"], end = size["width"] / 2, waist = size["feed_width"] / 2;
  Shape shape{.feeds = {feed_across(z * along_z, 2 * waist * along_y, along_x)}};
  for (const double wall : {-size.cell().x / 2, size.cell().x / 2}) {
    shape.faces.push_back(
        {polygon({{0, -waist, z}, {wall, -end, z}, {wall, end, z}, {0, waist, z}})});
  }
  return shape;
}

Shape vivaldi_shape(const Dimensions& size) {
  return vivaldi_cell(size, [&](double length) { return vivaldi_fin(size, length); });
}

Shape tslot_shape(const Dimensions& size) {
  const double inner = size["gap"] / 2, outer = size["length"] / 2, slot = size["slot_width"];
  size.require_below("gap", size["length"], "the length");
  size.require_below("width", 2 * size["height"], "twice the height");
  size.require_below("feed_width", size["width"], "the width");
  size.require_below("slot_length", outer - inner, "an arm's length, (length - gap) / 2");
  size.require_below("slot_height", size["width"], "the width");
  size.require_below("slot_width", size["slot_length"], "slot_length");
  size.require_below("slot_width", size["slot_height"], "slot_height");

  const auto at = [&](double x, double above) { return Vec3{x, 0, size["height"] + above}; };
  const double arm = size["width"] / 2, bridge = size["feed_width"] / 2;
  FlatFace plate{symmetric(polygon({at(inner, -bridge), at(inner, -arm), at(outer, -arm),
                                    at(outer, arm), at(inner, arm), at(inner, bridge)}))};
  const double top = size["slot_height"] / 2, bar = size["slot_length"] / 2;
  for (const double x : {-(inner + outer) / 2, (inner + outer) / 2}) {
    plate.push_back(symmetric(polygon({at(x + slot / 2, -top), at(x + slot / 2, top - slot),
                                       at(x + bar, top - slot), at(x + bar, top)}),
                              x));
  }
  return {{plate}, {feed_across(at(0, 0), 2 * bridge * along_z, along_x, size["gap"])}};
}

Shape bor_shape(const Dimensions& size) {
  const Vec3 cell = size.cell();
  const double diameter = size["diameter"], stem = size["stem_diameter"];
  const double rim = size["feed_height"];
  size.require_below("diameter", std::min(cell.x, cell.y), "the pitch");
  size.require_below("stem_diameter", diameter, "the diameter");
  size.require_below("feed_width", diameter, "the diameter");
  size.require_above("height", rim, "feed_height");
  if (std::fmod(size["facets"], 4) != 0) {
    size.fail("facets", "leaves a wall with no facet towards it. Give a multiple of 4.");
  }
  const int facets = static_cast<int>(size["facets"]);

  // The profile as (diameter, z): the stem, the underside, then the taper in bands.
  std::vector<std::array<double, 2>> profile{{stem, 0}, {stem, rim}};
  const int bands = facets / 2;
  for (int band = 0; band <= bands; ++band) {
    const double t = static_cast<double>(band) / bands;
    profile.push_back(
        {diameter * (1 - std::pow(t, size["taper_power"])), std::lerp(rim, size["height"], t)});
  }
  const auto corner = [&](std::size_t ring, int index) {
    return OutlinePoint{ring_corner(facets, profile[ring][0], profile[ring][1], index)};
  };
  Shape shape{.ground_holes = {{}}};
  for (int index = 0; index < facets; ++index) {
    shape.ground_holes[0].push_back(corner(0, index));
    for (std::size_t ring = 1; ring < profile.size(); ++ring) {
      Outline facet{corner(ring - 1, index), corner(ring - 1, index + 1), corner(ring, index + 1)};
      if (ring + 1 < profile.size()) facet.push_back(corner(ring, index));
      shape.faces.push_back({facet});
    }
  }
  shape.add(bor_strips(size, facets, cell.x));
  if (size.dual()) shape.add(bor_strips(size, facets, cell.y).transposed());
  return shape;
}

std::vector<ElementType> with_the_others(std::vector<ElementType> types) {
  std::ranges::move(printed_types(), std::back_inserter(types));
  std::ranges::move(dielectric_types(), std::back_inserter(types));
  return types;
}

}  // namespace

Shape Shape::mapped(const std::function<Vec3(Vec3)>& map) const {
  Shape result = *this;
  const auto move = [&](std::vector<Outline>& outlines) {
    for (Outline& outline : outlines) {
      for (OutlinePoint& point : outline) point.position = map(point.position);
    }
  };
  for (FlatFace& face : result.faces) move(face);
  move(result.ground_holes);
  for (Solid& solid : result.solids) solid = solid.mapped(map);
  for (auto& [segment, direction, gap, needs_gap] : result.feeds) {
    segment = {map(segment[0]), map(segment[1])};
    direction = map(direction) - map({});
  }
  return result;
}

Shape Shape::transposed() const {
  return mapped([](Vec3 p) { return Vec3{p.y, p.x, p.z}; });
}

void Shape::add(const Shape& other) {
  faces.insert(faces.end(), other.faces.begin(), other.faces.end());
  feeds.insert(feeds.end(), other.feeds.begin(), other.feeds.end());
  ground_holes.insert(ground_holes.end(), other.ground_holes.begin(), other.ground_holes.end());
  solids.insert(solids.end(), other.solids.begin(), other.solids.end());
}

std::span<const ElementType> element_types() {
  static const std::vector<ElementType> types = with_the_others(
      {{.name = "dipole",
        .summary = "Strip dipoles, fed in the middle",
        .shape = dipole_shape,
        .dimensions = {{"length", 0.8, "pitch", "from tip to tip"},
                       {"width", 0.08, "length", "of the strip"},
                       {"height", 0.5, "length", "above the ground"}},
        .polarizations = 3,
        .matched_ghz = 3.2,
        .tuned = {{"length", 0.85, 1.15}, {"height", 0.5, 1.5}},
        .starter = {50, {3, 3}, 2.8, 3.8, 11}},
       {.name = "monopole",
        .summary = "Upright strips, fed against the ground",
        .shape = monopole_shape,
        .dimensions = {{"length", 0.46, "pitch", "from the ground to the tip"},
                       {"width", 0.1, "length", "of the strip"}},
        .polarizations = 0,
        .needs_ground = true,
        .matched_ghz = 3,
        .tuned = {{"length", 0.85, 1.15}},
        .starter = {50, {3, 3}, 2.5, 3.5, 11}},
       {.name = "patch",
        .summary = "Rectangular patches in air, each fed by a probe",
        .shape = patch_shape,
        .dimensions = {{"length", 0.7, "pitch", "the resonant side"},
                       {"width", 1, "length", "the other side"},
                       {"height", 0.1, "length", "above the ground"},
                       {"feed_offset", 0.2, "length", "of the probe from the middle"},
                       {"feed_width", 0.15, "length", "of the probe, a strip"}},
        .polarizations = 3,
        .needs_ground = true,
        .matched_ghz = 3.1,
        .tuned = {{"length", 0.88, 1.12}, {"feed_offset", 0.4, 2}},
        .starter = {60, {2, 2}, 2.95, 3.25, 7, 6}},
       {.name = "bowtie",
        .summary = "Bow-ties, each joined to its neighbours at both ends",
        .shape = bowtie_shape,
        .dimensions = {{"width", 0.8, "pitch", "at the walls, where neighbours meet"},
                       {"feed_width", 0.06, "pitch", "at the waist"},
                       {"height", 0.5, "pitch", "above the ground"}},
        .connected = true,
        .impedance_ohm = 300,
        .matched_ghz = 2.75,
        .tuned = {{"height", 0.6, 1.4}, {"impedance", 0.4, 2}},
        .starter = {50, {4, 3}, 1.5, 3, 7}},
       {.name = "vivaldi",
        .summary = "Tapered slots in fins that run through the array",
        .shape = vivaldi_shape,
        .dimensions = vivaldi_dimensions(),
        .polarizations = 3,
        .connected = true,
        .impedance_ohm = 175,
        .matched_ghz = 7,
        .tuned = {{"height", 0.8, 1.5}, {"impedance", 0.4, 2}},
        .starter = {20,
                    {3, 2},
                    4.5,
                    7.5,
                    7,
                    8,
                    {{"height", 23.5},
                     {"aperture", 15.5},
                     {"slot_width", 0.9},
                     {"taper_rate", 3.6},
                     {"cavity_width", 14.5},
                     {"cavity_height", 4}},
                    200}},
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
        .matched_ghz = 7.5,
        .tuned = {{"length", 0.8, 1.1}, {"impedance", 0.4, 2}},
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
        .matched_ghz = 10,
        .tuned = {{"height", 0.7, 1.4}, {"feed_height", 0.6, 1.4}, {"impedance", 0.4, 2}},
        .starter = {15, {3, 2}, 6, 10, 5, 7}}});
  return types;
}

std::vector<std::string_view> element_names() {
  std::vector<std::string_view> names;
  for (const ElementType& type : element_types()) names.push_back(type.name);
  return names;
}

}  // namespace ninefold
