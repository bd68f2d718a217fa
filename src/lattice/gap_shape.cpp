#include "lattice/gap_shape.hpp"

#include <algorithm>

namespace ninefold {
namespace {

/// Twice the area, along the normal.
Vec3 span_of(const Polygon& polygon) {
  Vec3 sum;
  for (std::size_t i = 2; i < polygon.size(); ++i)
    sum = sum + cross(polygon[i - 1] - polygon[0], polygon[i] - polygon[0]);
  return sum;
}

Vec3 without(Vec3 vector, Vec3 axis) { return vector - dot(vector, axis) * axis; }

/// The shape itself if the metal spans it; else, if the metal ends at its middle, moved onto that.
std::optional<GapShape> settle(GapShape shape, std::span<const Triangle> metal) {
  const std::vector<Polygon> pieces = shape.pieces_of(metal);
  if (pieces.empty()) return {};
  for (const double side : {1, -1}) {
    const auto is_on_this_side = [&](const Polygon& piece) {
      return std::ranges::all_of(piece, [&](Vec3 r) {
        return side * dot(r - shape.centre, shape.along) > -shape.slack_m();
      });
    };
    if (!std::ranges::all_of(pieces, is_on_this_side)) continue;
    shape.centre = shape.centre + side * shape.length_m / 2 * shape.along;
    shape.is_moved = true;
    break;
  }
  return shape;
}

/// On the sheet through a straight line that `direction` runs along most nearly.
std::optional<GapShape> fit_rectangle(GapShape shape, Vec3 direction,
                                      std::span<const Triangle> metal) {
  std::optional<GapShape> best;
  double best_cosine = 0.5;
  for (const Triangle& triangle : metal) {
    const Vec3 normal = unit(triangle.span());
    const double off_plane = std::abs(dot(triangle[0] - shape.centre, normal)) +
                             std::abs(dot(shape.across, normal)) * shape.width_m / 2;
    shape.along = unit(cross(normal, shape.across));
    if (dot(shape.along, direction) < 0) shape.along = -shape.along;
    const double cosine = dot(shape.along, direction);
    if (off_plane > shape.slack_m() || !(cosine > best_cosine) ||
        shape.covered(polygon_of(triangle)).empty())
      continue;
    best = shape;
    best_cosine = cosine;
  }
  return best;
}

}  // namespace

double area_of(const Polygon& polygon) { return norm(span_of(polygon)) / 2; }

Vec3 centroid_of(const Polygon& polygon) {
  Vec3 moment;
  for (std::size_t i = 2; i < polygon.size(); ++i) {
    const Triangle slice{{polygon[0], polygon[i - 1], polygon[i]}};
    moment = moment + slice.area() * (slice.centroid() - polygon[0]);
  }
  return polygon[0] + moment / area_of(polygon);
}

Polygon HalfSpace::clip(const Polygon& polygon) const {
  Polygon inside;
  for (std::size_t i = 0; i < polygon.size(); ++i) {
    const Vec3 a = polygon[i], b = polygon[(i + 1) % polygon.size()];
    const double from = beyond(a), to = beyond(b);
    if (from <= 0) inside.push_back(a);
    if (from * to < 0) inside.push_back(a + from / (from - to) * (b - a));
  }
  return inside;
}

std::optional<GapShape> GapShape::fit(const PortSpec& port, std::span<const Triangle> metal) {
  // The two points of the port's line that lie furthest apart, or nearly.
  std::vector<Vec3> points;
  for (const Segment& segment : port.segments)
    points.insert(points.end(), segment.begin(), segment.end());
  const auto furthest_from = [&](Vec3 point) {
    return std::ranges::max(points, {}, [&](Vec3 other) { return norm(other - point); });
  };
  const Vec3 from = furthest_from(points[0]), to = furthest_from(from),
             direction = unit(port.direction);
  GapShape shape{(from + to) / 2, {}, unit(to - from), *port.gap_m, norm(to - from)};
  const bool is_straight = std::ranges::all_of(
      points, [&](Vec3 point) { return segment_distance(point, from, to) <= shape.slack_m(); });
  if (is_straight) {
    if (const auto rectangle = fit_rectangle(shape, direction, metal))
      return settle(*rectangle, metal);
    if (norm(without(direction, shape.across)) < 0.5) return {};
  }
  shape.along = is_straight ? unit(without(direction, shape.across)) : direction;
  shape.across = {};
  return settle(shape, metal);
}

std::vector<HalfSpace> GapShape::bounds() const {
  std::vector<HalfSpace> spaces;
  for (const auto& [axis, size] :
       {std::pair(along, length_m), {-along, length_m}, {across, width_m}, {-across, width_m}}) {
    if (axis != Vec3{}) spaces.push_back({axis, dot(axis, centre) + size / 2});
  }
  return spaces;
}

Polygon GapShape::covered(Polygon polygon) const {
  const Vec3 normal = unit(span_of(polygon));
  for (const HalfSpace& space : bounds()) polygon = space.clip(polygon);
  if (polygon.size() < 3 || area_of(polygon) < 1e-9 * length_m * width_m) return {};
  const auto furthest = [&](const auto& distance_of) {
    return distance_of(std::ranges::max(polygon, {}, distance_of));
  };
  if (across != Vec3{}) {
    const Vec3 own_normal = cross(along, across);
    const double off_plane =
        furthest([&](Vec3 r) { return std::abs(dot(r - centre, own_normal)); });
    return off_plane <= 2 * slack_m() && std::abs(dot(normal, own_normal)) > 0.9 ? polygon
                                                                                 : Polygon();
  }
  // A rod of few facets comes within half its radius of the axis. Ground and end caps are left out.
  const double radii =
      furthest([&](Vec3 r) { return norm(without(r - centre, along)); }) / (width_m / 2);
  return radii > 0.45 && radii < 1.5 && std::abs(dot(normal, along)) < 0.95 ? polygon : Polygon();
}

std::vector<Polygon> GapShape::pieces_of(std::span<const Triangle> metal) const {
  std::vector<Polygon> pieces;
  for (const Triangle& triangle : metal) {
    if (Polygon piece = covered(polygon_of(triangle)); !piece.empty())
      pieces.push_back(std::move(piece));
  }
  return pieces;
}

bool GapShape::is_spanned_by(std::span<const Polygon> pieces) const {
  std::vector<std::pair<double, double>> stretches;
  const auto distance_of = [&](Vec3 r) { return dot(r - centre, along); };
  for (const Polygon& piece : pieces) {
    const auto [low, high] = std::ranges::minmax(piece, {}, distance_of);
    stretches.emplace_back(distance_of(low), distance_of(high));
  }
  std::ranges::sort(stretches);
  double reached = -length_m / 2;
  for (const auto& [low, high] : stretches) {
    if (low <= reached + slack_m()) reached = std::max(reached, high);
  }
  return reached >= length_m / 2 - slack_m();
}

std::optional<Vec3> GapShape::bypass(std::span<const Triangle> metal) const {
  for (const double share : {0.0, 0.25, -0.25, 0.48, -0.48}) {
    if (const auto point = bypass_at(share * length_m, metal)) return point;
  }
  return {};
}

std::optional<Vec3> GapShape::bypass_at(double offset_m, std::span<const Triangle> metal) const {
  // The metal within a thin slice: inside the gap, and outside.
  const double thin = 1e-3 * slack_m(), middle = dot(along, centre) + offset_m;
  const HalfSpace front{along, middle + thin}, back{-along, thin - middle};
  std::vector<Vec3> inside;
  std::vector<Polygon> outside;
  const std::vector<HalfSpace> own = bounds();
  for (const Triangle& triangle : metal) {
    const Polygon slice = back.clip(front.clip(polygon_of(triangle)));
    if (slice.size() < 3 || std::abs(dot(unit(triangle.span()), along)) > 0.95) continue;
    const Polygon piece = back.clip(front.clip(covered(polygon_of(triangle))));
    inside.insert(inside.end(), piece.begin(), piece.end());
    if (piece.empty()) outside.push_back(slice);
    for (const HalfSpace& side : std::span(own).subspan(piece.empty() ? own.size() : 2))
      outside.push_back(HalfSpace{-side.outward, -side.limit}.clip(slice));
  }
  for (const Polygon& slice : outside) {
    const auto is_near = [&](Vec3 r) {
      return std::ranges::any_of(inside,
                                 [&](Vec3 other) { return norm(r - other) <= 2 * slack_m(); });
    };
    const auto contact = std::ranges::find_if(slice, is_near);
    if (contact != slice.end() && !std::ranges::all_of(slice, is_near))
      return *contact - (dot(*contact, along) - middle) * along;
  }
  return {};
}

}  // namespace ninefold
