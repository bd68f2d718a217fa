#pragma once

#include <optional>
#include <span>

#include "lattice/model.hpp"

namespace ninefold {

/// A flat, convex polygon.
using Polygon = std::vector<Vec3>;

[[nodiscard]] inline Polygon polygon_of(const Triangle& triangle) {
  return {triangle.corners.begin(), triangle.corners.end()};
}
[[nodiscard]] double area_of(const Polygon& polygon);
[[nodiscard]] Vec3 centroid_of(const Polygon& polygon);

/// The points r with outward . r <= limit.
struct HalfSpace {
  Vec3 outward;
  double limit;

  [[nodiscard]] double beyond(Vec3 point) const { return dot(outward, point) - limit; }
  [[nodiscard]] Polygon clip(const Polygon& polygon) const;
};

/// The metal that a gap of finite length covers: a rectangle, or a band round a rod or tube.
struct GapShape {
  Vec3 centre;
  Vec3 along;                ///< the unit vector of positive current
  Vec3 across;               ///< the unit vector of a rectangle's width; zero for a band
  double length_m, width_m;  ///< a band's width is its diameter
  bool is_moved = false;     ///< it starts at the port's line, where the metal does

  /// The shape of a port with a gap on the metal near it, if that has one.
  [[nodiscard]] static std::optional<GapShape> fit(const PortSpec& port,
                                                   std::span<const Triangle> metal);

  /// What typed coordinates may be off by.
  [[nodiscard]] double slack_m() const { return 0.01 * std::min(length_m, width_m); }
  /// The two ends, then a rectangle's two sides.
  [[nodiscard]] std::vector<HalfSpace> bounds() const;
  /// What the gap covers of a triangle, or of a part of one; empty if that is next to nothing.
  [[nodiscard]] Polygon covered(Polygon polygon) const;
  [[nodiscard]] std::vector<Polygon> pieces_of(std::span<const Triangle> metal) const;
  /// Whether these pieces of metal reach from one end of the gap to the other.
  [[nodiscard]] bool is_spanned_by(std::span<const Polygon> pieces) const;
  /// Where current can pass beside the gap: a point of its side from which metal goes on. Metal
  /// that widens within the gap's length shorts it too, as the source drives a loop there.
  [[nodiscard]] std::optional<Vec3> bypass(std::span<const Triangle> metal) const;

  /// The same on the cross-section this far along from the centre.
  [[nodiscard]] std::optional<Vec3> bypass_at(double offset_m,
                                              std::span<const Triangle> metal) const;
};

}  // namespace ninefold
