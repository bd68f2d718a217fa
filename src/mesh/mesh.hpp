#pragma once

#include <array>
#include <map>
#include <vector>

#include "core/geometry.hpp"

namespace ninefold {

struct Triangle {
  std::array<Vec3, 3> corners;

  const Vec3& operator[](int corner) const { return corners[corner]; }
  [[nodiscard]] Vec3 centroid() const { return (corners[0] + corners[1] + corners[2]) / 3; }
  /// The length of the side that faces a corner.
  [[nodiscard]] double side(int corner) const {
    return norm(corners[(corner + 1) % 3] - corners[(corner + 2) % 3]);
  }
  /// Twice the area, along the normal.
  [[nodiscard]] Vec3 span() const {
    return cross(corners[1] - corners[0], corners[2] - corners[0]);
  }
  [[nodiscard]] double area() const { return norm(span()) / 2; }
  [[nodiscard]] Triangle moved(Vec3 by) const {
    return {{corners[0] + by, corners[1] + by, corners[2] + by}};
  }
};

/// What a triangle is. A medium is the air, or the number from 1 of a dielectric body.
struct Face {
  static constexpr int air = 0;
  int front = air, back = air;  ///< the media; `Triangle::span` points into the first
  bool is_metal = true;         ///< else it is a bare interface, whose media differ

  [[nodiscard]] bool parts_media() const { return front != back; }
  [[nodiscard]] bool borders(int medium) const { return front == medium || back == medium; }
  bool operator==(const Face&) const = default;
};

/// Flat triangles of any winding. Lengths are metres once a case has been read.
struct Mesh {
  std::vector<Vec3> vertices;
  std::vector<std::array<int, 3>> triangles;
  /// For an edge's ends, the lower first: from its middle to that of the curve that it stands for.
  /// Only a mesh of CAD has these. The solver sees flat triangles; new vertices follow the curves.
  std::map<std::array<int, 2>, Vec3> bulges;
  std::vector<Face> faces;  ///< of each triangle; may be empty where all are metal in air

  [[nodiscard]] Face face(std::size_t index) const { return faces.empty() ? Face{} : faces[index]; }

  [[nodiscard]] Triangle triangle(std::size_t index) const {
    const auto& [a, b, c] = triangles[index];
    return {{vertices[a], vertices[b], vertices[c]}};
  }
};

/// An edge and the triangles on it: one on a rim, more than two on a junction.
struct Edge {
  std::array<int, 2> ends;  ///< vertices, the lower first
  /// 3 triangle + the corner (0, 1 or 2) that faces the edge, rising.
  std::vector<int> corners;
};

/// Every edge once, ordered by its ends.
[[nodiscard]] std::vector<Edge> find_edges(const Mesh& mesh);

[[nodiscard]] Bounds bounds_of(const Mesh& mesh);

/// These triangles in this order, with their faces and bulges, and only the vertices that they use.
[[nodiscard]] Mesh submesh(const Mesh& mesh, const std::vector<int>& triangles);

/// The distance within which two vertices are the same: a thousandth of the median edge, and at
/// most a tenth of the shortest, but for those below 1e-5 of the median. The mesh need not be
/// welded.
[[nodiscard]] double weld_tolerance(const Mesh& mesh);

}  // namespace ninefold
