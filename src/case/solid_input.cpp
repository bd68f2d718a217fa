#include "case/solid_input.hpp"

#include <fmt/format.h>

#include "case/keys.hpp"
#include "case/lengths.hpp"

namespace ninefold {
namespace {

constexpr std::size_t max_polygon_points = 1000;
/// A size that is less than this part of a shape's largest is none.
constexpr double least_part = 1e-5;

Vec3 point_at(const Table& table, std::string_view key, double unit_m) {
  return read_point(table.at(key, "[x, y, z]"), 3, unit_m);
}

Solid read_plain_cylinder(const Table& table, double unit_m) {
  table.allow(keys_of("rod"));
  return read_cylinder(table, unit_m);
}

Solid read_sphere(const Table& table, double unit_m) {
  table.allow(keys_of("sphere"));
  return {Solid::sphere, {{point_at(table, "centre", unit_m)}}, {}, read_radius(table, unit_m)};
}

/// Whether two sides of a flat polygon that are no neighbours cross, or any point lies on a side.
bool touches_itself(const Outline& outline, Vec3 normal, double tolerance) {
  const std::size_t count = outline.size();
  const auto at = [&](std::size_t index) { return outline[index % count].position; };
  const auto parts = [&](std::size_t side, std::size_t other) {
    const Vec3 across = unit(cross(normal, at(side + 1) - at(side)));
    const auto [low, high] =
        std::minmax({dot(at(other) - at(side), across), dot(at(other + 1) - at(side), across)});
    return low < -tolerance && high > tolerance;
  };
  for (std::size_t side = 0; side < count; ++side) {
    for (std::size_t other = side + 2; other < side + count; ++other) {
      if (segment_distance(at(other), at(side), at(side + 1)) <= tolerance) return true;
      if (parts(side, other) && parts(other, side)) return true;
    }
  }
  return false;
}

Solid read_prism(const Table& table, double unit_m) {
  table.allow(keys_of("prism"));
  Solid prism{.base = read_outline(table.at("points", "[[x, y, z], ...], round its base"), unit_m),
              .along = point_at(table, "along", unit_m)};
  const Vec3 area = area_vector(prism.base);
  if (std::abs(dot(prism.along, unit(area))) <= least_part * std::sqrt(norm(area)))
    table.at("along").fail("the prism is flat. Give the step from its base to its top.");
  return prism;
}

}  // namespace

double read_radius(const Table& table, double unit_m) {
  const Value radius = table.at("radius", "5, in the case's unit");
  if (radius.number() <= 0) radius.fail("this length is not positive. Give one above 0.");
  return radius.number(1e-9 / unit_m, max_length_m / unit_m) * unit_m;
}

Solid read_box(const Table& table, double unit_m) {
  table.allow(keys_of("box"));
  const Vec3 from = point_at(table, "from", unit_m), size = point_at(table, "to", unit_m) - from;
  if (std::min({std::abs(size.x), std::abs(size.y), std::abs(size.z)}) <= least_part * norm(size))
    table.fail("the box is flat. Give two opposite corners, which differ in x, y and z.");
  return {.base = parallelogram(from, {size.x, 0, 0}, {0, size.y, 0}), .along = {0, 0, size.z}};
}

Solid read_cylinder(const Table& table, double unit_m) {
  const Vec3 from = point_at(table, "from", unit_m), along = point_at(table, "to", unit_m) - from;
  const double radius = read_radius(table, unit_m);
  if (norm(along) <= least_part * radius)
    table.fail("the cylinder is flat. Give the centres of its two ends.");
  return {Solid::cylinder, {{from}}, along, radius};
}

Outline read_outline(const Value& points, double unit_m) {
  Outline outline;
  Bounds box;
  for (const Value& point : points.list())
    box.add(outline.emplace_back(OutlinePoint{read_point(point, 3, unit_m)}).position);
  if (outline.size() > 1 && outline.front().position == outline.back().position) outline.pop_back();
  if (outline.size() < 3 || outline.size() > max_polygon_points)
    points.fail(fmt::format("this is no polygon. Give 3 to {} points.", max_polygon_points));
  const double tolerance = least_part * norm(box.size());
  const Vec3 area = area_vector(outline), first = outline.front().position;
  if (norm(area) <= tolerance * norm(box.size()) ||
      touches_itself(outline, unit(area), tolerance)) {
    points.fail(
        "the polygon crosses or touches itself, or has no area. Give each corner once, in their "
        "order round it.");
  }
  for (OutlinePoint& point : outline) {
    const double off = dot(point.position - first, unit(area));
    if (std::abs(off) > 10 * tolerance)
      points.fail("the points are not in one plane. Give a flat polygon.");
    point.position = point.position - off * unit(area);
  }
  return outline;
}

std::optional<Solid> read_solid(const Table& dielectric, double unit_m) {
  constexpr std::array readers{read_box, read_plain_cylinder, read_sphere, read_prism};
  for (std::size_t kind = 0; kind < readers.size(); ++kind) {
    if (const auto value = dielectric.find(solid_keys[kind]))
      return readers[kind](value->table(), unit_m);
  }
  return std::nullopt;
}

}  // namespace ninefold
