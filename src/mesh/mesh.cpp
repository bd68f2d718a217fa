#include "mesh/mesh.hpp"

#include <algorithm>

namespace ninefold {

std::vector<Edge> find_edges(const Mesh& mesh) {
  std::vector<std::array<int, 3>> sides;  // lower end, upper end, corner
  sides.reserve(3 * mesh.triangles.size());
  for (const auto& triangle : mesh.triangles) {
    for (int corner = 0; corner < 3; ++corner) {
      const auto [low, high] = std::minmax(triangle[(corner + 1) % 3], triangle[(corner + 2) % 3]);
      sides.push_back({low, high, static_cast<int>(sides.size())});
    }
  }
  std::ranges::sort(sides);
  std::vector<Edge> edges;
  for (const auto& [low, high, corner] : sides) {
    if (edges.empty() || edges.back().ends != std::array{low, high}) edges.push_back({{low, high}});
    edges.back().corners.push_back(corner);
  }
  return edges;
}

Bounds bounds_of(const Mesh& mesh) {
  Bounds bounds;
  for (const Vec3 vertex : mesh.vertices) bounds.add(vertex);
  return bounds;
}

Mesh submesh(const Mesh& mesh, const std::vector<int>& triangles) {
  Mesh result;
  std::vector<int> renumbered(mesh.vertices.size(), -1);
  for (const int t : triangles) {
    for (int& vertex : result.triangles.emplace_back(mesh.triangles[t])) {
      if (renumbered[vertex] < 0) {
        renumbered[vertex] = static_cast<int>(result.vertices.size());
        result.vertices.push_back(mesh.vertices[vertex]);
      }
      vertex = renumbered[vertex];
    }
    if (!mesh.faces.empty()) result.faces.push_back(mesh.faces[t]);
  }
  for (const auto& [ends, bulge] : mesh.bulges) {
    const auto [low, high] = std::minmax(renumbered[ends[0]], renumbered[ends[1]]);
    if (low >= 0) result.bulges[{low, high}] = bulge;
  }
  return result;
}

double weld_tolerance(const Mesh& mesh) {
  std::vector<double> lengths;
  lengths.reserve(3 * mesh.triangles.size());
  for (std::size_t index = 0; index < mesh.triangles.size(); ++index) {
    const Triangle triangle = mesh.triangle(index);
    for (int corner = 0; corner < 3; ++corner) {
      const double length = triangle.side(corner);
      if (length > 0) lengths.push_back(length);
    }
  }
  if (lengths.empty()) return 0;
  const auto median = lengths.begin() + std::ssize(lengths) / 2;
  std::ranges::nth_element(lengths, median);
  double tolerance = 1e-3 * *median;
  for (const double length : lengths) {
    const bool is_rounding = length <= 1e-5 * *median;  // such an edge is to be welded away
    if (!is_rounding) tolerance = std::min(tolerance, 0.1 * length);
  }
  return tolerance;
}

}  // namespace ninefold
