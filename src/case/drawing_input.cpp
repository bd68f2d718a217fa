#include "case/drawing_input.hpp"

#include <fmt/format.h>

#include "case/board_input.hpp"
#include "case/keys.hpp"
#include "case/lengths.hpp"
#include "case/solid_input.hpp"
#include "core/types.hpp"

namespace ninefold {
namespace {

using Faces = std::vector<FlatFace>;

constexpr std::size_t max_drawn_points = 20'000;

int read_sides(const Table& table, int usual) {
  const auto sides = table.find("sides");
  return sides ? static_cast<int>(sides->integer(3, 200)) : usual;
}

/// Level if it can be: along y for an upright axis.
Vec3 way_across(Vec3 axis) {
  const Vec3 level = cross({0, 0, 1}, unit(axis));
  return norm(level) > 1e-6 ? unit(level) : Vec3{0, 1, 0};
}

/// A regular polygon, with a corner along `way_across`.
Outline ring(Vec3 centre, Vec3 axis, double corner_radius, int sides) {
  const Vec3 first = way_across(axis), second = cross(unit(axis), first);
  Outline outline;
  for (int i = 0; i < sides; ++i) {
    const double angle = 2 * pi * i / sides;
    outline.push_back(
        {centre + corner_radius * (std::cos(angle) * first + std::sin(angle) * second)});
  }
  return outline;
}

/// That of a regular polygon with the area of a unit circle.
double corner_radius_by_area(int sides) {
  return std::sqrt(2 * pi / sides / std::sin(2 * pi / sides));
}

/// That of one with the capacitance and inductance of a unit circle (Polya and Szego).
double corner_radius_by_capacity(int sides) {
  return std::tgamma(1 - 1.0 / sides) * std::tgamma(1 + 2.0 / sides) / std::tgamma(1 + 1.0 / sides);
}

void add_prism(const Outline& base, Vec3 along, bool has_ends, Faces& faces) {
  Outline top = base;
  for (std::size_t i = 0; i < base.size(); ++i) {
    const Vec3 corner = base[i].position;
    faces.push_back({parallelogram(corner, base[(i + 1) % base.size()].position - corner, along)});
    top[i].position = corner + along;
  }
  if (has_ends) faces.insert(faces.end(), {{base}, {top}});
}

/// Whether a point of a flat outline's plane lies within it.
bool encloses(const Outline& outline, Vec3 point) {
  const Vec3 normal = unit(area_vector(outline));
  double angle = 0;
  for (std::size_t i = 0; i < outline.size(); ++i) {
    const Vec3 from = outline[i].position - point,
               to = outline[(i + 1) % outline.size()].position - point;
    if (segment_distance({}, from, to) <= 1e-6 * norm(to - from)) return false;
    angle += std::atan2(dot(cross(from, to), normal), dot(from, to));
  }
  return std::abs(angle) > pi;
}

void add_polygon(const Table& table, double unit_m, Faces& faces) {
  table.allow(keys_of("polygon"));
  FlatFace face{read_outline(table.at("points", "[[x, y, z], ...], round its rim"), unit_m)};
  const Vec3 area = area_vector(face[0]), first = face[0][0].position;
  for (const Value& points : table.has("holes") ? table.at("holes").list() : std::vector<Value>()) {
    Outline hole = read_outline(points, unit_m);
    for (OutlinePoint& point : hole) {
      const double off = dot(point.position - first, unit(area));
      point.position = point.position - off * unit(area);
      const auto holds = [&](const Outline& outline) { return encloses(outline, point.position); };
      if (std::abs(off) > 1e-4 * std::sqrt(norm(area)) || !holds(face[0]) ||
          std::any_of(face.begin() + 1, face.end(), holds)) {
        points.fail(
            "this hole leaves its polygon, or runs into another. Give it in the polygon's plane "
            "and within its rim; draw a notch as part of the rim.");
      }
    }
    face.push_back(std::move(hole));
  }
  faces.push_back(std::move(face));
}

void add_disc(const Table& table, double unit_m, Faces& faces) {
  table.allow(keys_of("disc"));
  const Vec3 normal = table.has("normal") ? read_point(table.at("normal"), 3, 1) : Vec3{0, 0, 1};
  if (!(norm(normal) > 1e-12))
    table.at("normal").fail("this is no direction. Give [0, 0, 1], say.");
  const int sides = read_sides(table, 24);
  faces.push_back({ring(read_point(table.at("centre", "[x, y, z]"), 3, unit_m), normal,
                        read_radius(table, unit_m) * corner_radius_by_area(sides), sides)});
}

void add_box(const Table& table, double unit_m, Faces& faces) {
  const Solid box = read_box(table, unit_m);
  add_prism(box.base, box.along, true, faces);
}

constexpr int via_sides = 4;

void add_tube(const Solid& rod, int sides, bool has_ends, Faces& faces) {
  add_prism(
      ring(rod.base[0].position, rod.along, rod.radius * corner_radius_by_capacity(sides), sides),
      rod.along, has_ends, faces);
}

void add_cylinder(const Table& table, double unit_m, Faces& faces) {
  table.allow(keys_of("tube"));
  add_tube(read_cylinder(table, unit_m), read_sides(table, 12), true, faces);
}

void add_via(const Table& table, double unit_m, Faces& faces) {
  table.allow(keys_of("tube"));
  add_tube(read_cylinder(table, unit_m), read_sides(table, via_sides), false, faces);
}

/// A strip has the capacitance and inductance of a wire whose radius is a quarter of its width.
void add_wire(const Table& table, double unit_m, Faces& faces) {
  table.allow(keys_of("wire"));
  const Solid rod = read_cylinder(table, unit_m);
  Vec3 across = table.has("across") ? read_point(table.at("across"), 3, 1) : way_across(rod.along);
  across = across - dot(across, unit(rod.along)) * unit(rod.along);
  if (!(norm(across) > 1e-9))
    table.at("across").fail("this lies along the wire. Give the direction of the strip's width.");
  const Vec3 width = 4 * rod.radius * unit(across);
  faces.push_back({parallelogram(rod.base[0].position - width / 2, rod.along, width)});
}

}  // namespace

std::vector<FlatFace> read_drawing(const Table& owner, const MeshingFrame& frame, Files& files,
                                   Observer& observer) {
  constexpr std::array adders{add_polygon, add_disc, add_box, add_cylinder, add_via, add_wire};
  Faces faces;
  std::size_t points = 0, counted_faces = 0;
  for (std::size_t kind = 0; kind < drawing_keys.size(); ++kind) {
    for (const Table& table : owner.tables(drawing_keys[kind])) {
      if (kind < adders.size()) {
        adders[kind](table, frame.unit_m, faces);
      } else if (drawing_keys[kind] == "copper") {
        std::ranges::move(read_copper(table, frame, files, observer), std::back_inserter(faces));
      } else {
        for (const Solid& via : read_drill(table, frame, files, observer))
          add_tube(via, read_sides(table, via_sides), false, faces);
      }
      for (; counted_faces < faces.size(); ++counted_faces) {
        for (const Outline& outline : faces[counted_faces]) points += outline.size();
      }
      if (points > max_drawn_points)
        table.fail(fmt::format(
            "the drawing has more than the limit of {} corners. Simplify it, or give a mesh.",
            max_drawn_points));
    }
  }
  return faces;
}

}  // namespace ninefold
