#include "mesh/enclosure.hpp"

#include <algorithm>

namespace ninefold {
namespace {

Bounds box_of(const Triangle& triangle) {
  Bounds box;
  for (const Vec3 corner : triangle.corners) box.add(corner);
  return box;
}

std::vector<Bounds> boxes_of(const Mesh& mesh) {
  std::vector<Bounds> boxes(mesh.triangles.size());
  for (std::size_t t = 0; t < boxes.size(); ++t) boxes[t] = box_of(mesh.triangle(t));
  return boxes;
}

}  // namespace

bool lies_above(const Mesh& mesh, int triangle, Vec3 point) {
  // An edge is always taken from its lower vertex, so its triangles round alike.
  int on_left = 0;
  for (int corner = 0; corner < 3; ++corner) {
    const int from = mesh.triangles[triangle][corner],
              to = mesh.triangles[triangle][(corner + 1) % 3];
    const Vec3 low = mesh.vertices[std::min(from, to)], high = mesh.vertices[std::max(from, to)];
    on_left += (cross(high - low, point - low).z >= 0) == (from < to) ? 1 : 0;
  }
  if (on_left != 0 && on_left != 3) return false;
  const Triangle own = mesh.triangle(triangle);
  return dot(own[0] - point, own.span()) * own.span().z > 0;
}

Vec3 inner_point(const Triangle& triangle) {
  return triangle[0] + 0.3183099 * (triangle[1] - triangle[0]) +
         0.3678794 * (triangle[2] - triangle[0]);
}

Enclosure::Enclosure(const Surfaces& surfaces, double tolerance)
    : surfaces_(&surfaces),
      tolerance_(tolerance),
      edges_(find_edges(surfaces.mesh)),
      rims_(surfaces.roles.size()),
      tree_(boxes_of(surfaces.mesh)) {
  for (const Edge& edge : edges_)
    rims_[edge.corners[0] / 3][edge.corners[0] % 3] = edge.corners.size() == 1;
}

Facet Enclosure::facet(int index) const { return {surfaces_->mesh.triangle(index), rims_[index]}; }

BodySet Enclosure::open_at(const Edge& edge) const {
  BodySet open = 0;
  for (const int corner : edge.corners) open ^= surfaces_->roles[corner / 3].bodies;
  return open;
}

std::optional<Enclosure::Clash> Enclosure::find_clash(int triangle) {
  const Facet own = facet(triangle);
  const std::vector<Role>& roles = surfaces_->roles;
  std::optional<Clash> clash;
  tree_.near(box_of(own.triangle), tolerance_, [&](int other) {
    ++work_;
    if (clash || other <= triangle || (roles[triangle].bodies | roles[other].bodies) == 0) return;
    if (const auto contact = find_contact(own, facet(other), tolerance_))
      clash = {triangle, other, *contact};
  });
  return clash;
}

BodySet Enclosure::around(Vec3 point) {
  BodySet inside = 0;
  tree_.near({point, {point.x, point.y, Bounds::infinity}}, 0, [&](int t) {
    ++work_;
    if (lies_above(surfaces_->mesh, t, point)) inside ^= surfaces_->roles[t].bodies;
  });
  return inside;
}

}  // namespace ninefold
