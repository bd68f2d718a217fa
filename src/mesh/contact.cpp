#include "mesh/contact.hpp"

#include <algorithm>

#include "mesh/box_tree.hpp"

namespace ninefold {
namespace {

int next(int corner, int steps = 1) { return (corner + steps) % 3; }

double longest_edge(const Triangle& t) { return std::max({t.side(0), t.side(1), t.side(2)}); }

bool has_corner(const Triangle& triangle, Vec3 point, double tolerance) {
  return std::ranges::any_of(triangle.corners, [&](Vec3 corner) {
    return dot(corner - point, corner - point) <= tolerance * tolerance;
  });
}

/// In the plane of the triangle, across the edge that faces `corner`; not of unit length.
Vec3 inward(const Triangle& t, Vec3 normal, int corner) {
  return cross(normal, t[next(corner, 2)] - t[next(corner)]);
}

/// A convex polygon, or a segment. Each of three cuts can at most double its points.
struct Polygon {
  std::array<Vec3, 24> points;
  int size = 0;

  void add(Vec3 point) { points[size++] = point; }

  /// Keeps the part where dot(point, normal) >= level.
  void cut(Vec3 normal, double level) {
    const int before = size;
    std::array<Vec3, 12> old;
    std::copy_n(points.begin(), before, old.begin());
    size = 0;
    for (int i = 0; i < before; ++i) {
      const Vec3 p = old[i], q = old[(i + 1) % before];
      const double at_p = dot(p, normal) - level, at_q = dot(q, normal) - level;
      if (at_p >= 0) add(p);
      if ((at_p >= 0) != (at_q >= 0)) add(p + at_p / (at_p - at_q) * (q - p));
    }
  }
};

/// The part of `a` that lies in a plane; nothing if that is only an edge of its rim.
Polygon section(const Facet& a, Vec3 origin, Vec3 normal, double tolerance) {
  const Triangle& t = a.triangle;
  std::array<double, 3> height{};
  for (int corner = 0; corner < 3; ++corner) {
    const double above = dot(t[corner] - origin, normal);
    height[corner] = std::abs(above) <= tolerance ? 0 : above;
  }
  Polygon part;
  for (int i = 0; i < 3; ++i) {
    const int j = next(i), k = next(i, 2);
    if (a.rim[k] && height[i] == 0 && height[j] == 0 && height[k] != 0) return {};
    if (height[i] == 0) part.add(t[i]);
    if (height[i] * height[j] < 0)
      part.add(t[i] + height[i] / (height[i] - height[j]) * (t[j] - t[i]));
  }
  return part;
}

double smallest_angle(const Triangle& triangle) {
  double least = Bounds::infinity;
  for (int corner = 0; corner < 3; ++corner) {
    const Vec3 u = triangle[next(corner)] - triangle[corner];
    const Vec3 v = triangle[next(corner, 2)] - triangle[corner];
    least = std::min(least, std::atan2(norm(cross(u, v)), dot(u, v)));
  }
  return least;
}

/// A rim, a junction, or a fold of more than 30 degrees.
bool is_sharp(const Mesh& mesh, const Edge& edge) {
  if (edge.corners.size() != 2) return true;
  const Vec3 from = mesh.vertices[edge.ends[0]], along = mesh.vertices[edge.ends[1]] - from;
  const auto normal = [&](int corner) {
    return unit(cross(along, mesh.triangle(corner / 3)[corner % 3] - from));
  };
  return -dot(normal(edge.corners[0]), normal(edge.corners[1])) < std::sqrt(0.75);
}

}  // namespace

double triangle_distance(Vec3 point, const Triangle& t) {
  const Vec3 normal = unit(t.span());
  double least = Bounds::infinity;
  for (int corner = 0; corner < 3; ++corner) {
    if (dot(point - t[next(corner)], inward(t, normal, corner)) >= 0) continue;
    least = std::min(least, segment_distance(point, t[next(corner)], t[next(corner, 2)]));
  }
  return least < Bounds::infinity ? least : std::abs(dot(point - t[0], normal));
}

std::optional<Contact> find_contact(const Facet& a, const Facet& b, double tolerance) {
  const Triangle& t = b.triangle;
  const Vec3 normal = unit(t.span());
  Polygon part = section(a, t[0], normal, tolerance);
  if (part.size < 2) return std::nullopt;
  const bool flat = part.size == 3;
  if (!flat && has_corner(t, part.points[0], tolerance) &&
      has_corner(t, part.points[1], tolerance)) {
    return std::nullopt;
  }
  for (int corner = 0; corner < 3 && part.size > 0; ++corner) {
    // A line along an inner edge of b goes through the metal; one along its rim does not.
    const double margin = flat || b.rim[corner] ? tolerance : -1e-3 * tolerance;
    const Vec3 across = unit(inward(t, normal, corner));
    part.cut(across, dot(t[next(corner)], across) + margin);
  }
  if (part.size < 2) return std::nullopt;

  Bounds bounds;
  Vec3 sum;
  double area = 0;
  for (int i = 0; i < part.size; ++i) {
    bounds.add(part.points[i]);
    sum = sum + part.points[i];
    if (i >= 2) area += Triangle{{part.points[0], part.points[i - 1], part.points[i]}}.area();
  }
  // Less than this comes of rounding where the two share a vertex.
  constexpr double least_part = 0.02;
  const double size = std::min(longest_edge(a.triangle), longest_edge(t));
  const bool large = flat ? area > least_part * std::min(a.triangle.area(), t.area())
                          : norm(bounds.size()) > std::max(least_part * size, 10 * tolerance);
  if (!large) return std::nullopt;
  return Contact{flat ? Contact::Kind::overlap : Contact::Kind::crossing, sum / part.size};
}

std::optional<Vec3> find_seam(const Facet& a, const Triangle& b, double tolerance) {
  for (int corner = 0; corner < 3; ++corner) {
    const Vec3 p = a.triangle[next(corner)], q = a.triangle[next(corner, 2)];
    if (!a.rim[corner] || (has_corner(b, p, tolerance) && has_corner(b, q, tolerance))) continue;
    // The neighbours of a thin triangle come near its rim without any seam.
    const Vec3 middle = (p + q) / 2, apex = a.triangle[corner];
    const double reach = std::min({seam_reach * norm(q - p), segment_distance(middle, p, apex) / 2,
                                   segment_distance(middle, q, apex) / 2});
    if (triangle_distance(middle, b) <= reach) return middle;
  }
  return std::nullopt;
}

std::vector<int> find_slivers(const Mesh& mesh, double least_rad, bool may_be_graded) {
  std::vector<int> slivers;
  for (int t = 0; t < std::ssize(mesh.triangles); ++t) {
    if (smallest_angle(mesh.triangle(t)) < least_rad) slivers.push_back(t);
  }
  if (slivers.empty() || (!may_be_graded && mesh.faces.empty())) return slivers;

  std::vector<Segment> sharp_edges;
  std::vector<Bounds> boxes;
  std::vector<bool> on_sharp_edge(mesh.vertices.size());
  for (const Edge& edge : find_edges(mesh)) {
    if (!is_sharp(mesh, edge)) continue;
    sharp_edges.push_back({mesh.vertices[edge.ends[0]], mesh.vertices[edge.ends[1]]});
    Bounds& box = boxes.emplace_back();
    for (const int end : edge.ends) {
      box.add(mesh.vertices[end]);
      on_sharp_edge[end] = true;
    }
  }
  std::erase_if(slivers, [&](int t) {
    return mesh.face(t).parts_media() && std::ranges::all_of(mesh.triangles[t], [&](int vertex) {
             return on_sharp_edge[vertex];
           });
  });
  if (!may_be_graded) return slivers;
  // A layer has vertices close beside a sharp edge. A face that is merely narrow has them all on
  // one.
  const BoxTree tree(std::move(boxes));
  std::vector<bool> in_layer(mesh.vertices.size());
  std::erase_if(slivers, [&](int t) {
    const double reach = longest_edge(mesh.triangle(t)) / 2;
    bool is_layer = false;
    for (const int vertex : mesh.triangles[t]) {
      if (on_sharp_edge[vertex] || is_layer) continue;
      const Vec3 point = mesh.vertices[vertex];
      tree.near({point, point}, reach, [&](int i) {
        is_layer =
            is_layer || segment_distance(point, sharp_edges[i][0], sharp_edges[i][1]) <= reach;
      });
    }
    for (const int vertex : mesh.triangles[t]) in_layer[vertex] = in_layer[vertex] || is_layer;
    return is_layer;
  });
  // So has the last triangle of a layer that ends on another sharp edge.
  std::erase_if(slivers, [&](int t) {
    return std::ranges::count_if(mesh.triangles[t], [&](int vertex) { return in_layer[vertex]; }) >=
           2;
  });
  return slivers;
}

}  // namespace ninefold
