#include "mesh/surfaces.hpp"

#include <algorithm>
#include <map>

#include "mesh/box_tree.hpp"

namespace ninefold {

Surfaces Surfaces::part(const std::vector<int>& triangles) const {
  Surfaces result{submesh(mesh, triangles)};
  for (const int t : triangles) result.roles.push_back(roles[t]);
  return result;
}

void Surfaces::add(const Surfaces& other, Vec3 shift, double tolerance) {
  std::vector<Bounds> points;
  points.reserve(mesh.vertices.size());
  for (const Vec3 vertex : mesh.vertices) points.push_back({vertex, vertex});
  const BoxTree tree(std::move(points));
  std::vector<int> numbers;
  for (const Vec3 vertex : other.mesh.vertices) {
    int& number = numbers.emplace_back(mesh.vertices.size());
    tree.near({vertex + shift, vertex + shift}, tolerance, [&](int own) { number = own; });
    if (number == std::ssize(mesh.vertices)) mesh.vertices.push_back(vertex + shift);
  }
  for (const auto& [ends, bulge] : other.mesh.bulges) {
    const auto [low, high] = std::minmax(numbers[ends[0]], numbers[ends[1]]);
    mesh.bulges.insert({{low, high}, bulge});
  }

  const auto sorted = [](std::array<int, 3> corners) {
    std::ranges::sort(corners);
    return corners;
  };
  std::map<std::array<int, 3>, std::size_t> known;
  for (std::size_t t = 0; t < roles.size(); ++t) known.emplace(sorted(mesh.triangles[t]), t);
  for (std::size_t t = 0; t < other.roles.size(); ++t) {
    std::array<int, 3> corners = other.mesh.triangles[t];
    for (int& corner : corners) corner = numbers[corner];
    if (const auto twin = known.find(sorted(corners)); twin != known.end()) {
      roles[twin->second] = roles[twin->second].with(other.roles[t]);
    } else {
      mesh.triangles.push_back(corners);
      roles.push_back(other.roles[t]);
    }
  }
}

}  // namespace ninefold
