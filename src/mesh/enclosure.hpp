#pragma once

#include <optional>
#include <vector>

#include "mesh/box_tree.hpp"
#include "mesh/contact.hpp"
#include "mesh/surfaces.hpp"

namespace ninefold {

/// Where surfaces fail to enclose their bodies, and which bodies hold a point. No winding matters.
class Enclosure {
 public:
  /// The surfaces must outlive this. Points within `tolerance` coincide.
  Enclosure(const Surfaces& surfaces, double tolerance);

  [[nodiscard]] const std::vector<Edge>& edges() const { return edges_; }

  /// The bodies of which an odd number of triangles meet in an edge.
  [[nodiscard]] BodySet open_at(const Edge& edge) const;

  /// Two triangles that cross or lie on one another, one of them a body's.
  struct Clash {
    int own, other;
    Contact contact;
  };
  [[nodiscard]] std::optional<Clash> find_clash(int triangle);

  /// The bodies whose surfaces a ray straight up from a point crosses an odd number of times. So a
  /// body needs no floor, and one that runs through the walls needs no sides.
  [[nodiscard]] BodySet around(Vec3 point);

  /// How many triangles the last two have tried. Fans of long triangles make that quadratic.
  [[nodiscard]] std::int64_t work() const { return work_; }

 private:
  [[nodiscard]] Facet facet(int index) const;

  const Surfaces* surfaces_;
  double tolerance_;
  std::vector<Edge> edges_;
  std::vector<std::array<bool, 3>> rims_;
  BoxTree tree_;
  std::int64_t work_ = 0;
};

/// Whether a ray straight up from a point meets a triangle. Of two triangles side by side, a ray
/// through their edge meets one.
[[nodiscard]] bool lies_above(const Mesh& mesh, int triangle, Vec3 point);

/// A point near the centroid, off the lines on which a regular mesh has its edges.
[[nodiscard]] Vec3 inner_point(const Triangle& triangle);

}  // namespace ninefold
