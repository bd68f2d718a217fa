#pragma once

#include <map>

#include "mesh/mesh.hpp"

namespace ninefold {

/// The two vertices of an edge, the lower first.
using Ends = std::array<int, 2>;
constexpr Ends ends_of(int a, int b) { return a < b ? Ends{a, b} : Ends{b, a}; }
/// Of the edge that faces corner 3 t + i.
inline Ends ends_facing(const Mesh& mesh, int corner) {
  const auto& triangle = mesh.triangles[corner / 3];
  return ends_of(triangle[(corner + 1) % 3], triangle[(corner + 2) % 3]);
}
/// See Mesh::bulges; zero for a straight edge.
inline Vec3 bulge_of(const Mesh& mesh, Ends ends) {
  const auto found = mesh.bulges.find(ends);
  return found == mesh.bulges.end() ? Vec3{} : found->second;
}

/// For an edge, the rising shares of its length from its first end at which it is cut.
using EdgeCuts = std::map<Ends, std::vector<double>>;

/// What a split has made.
struct Offspring {
  std::vector<int> parents;     ///< for each triangle, the one that it was cut from
  std::map<Ends, int> middles;  ///< the first of the consecutive new vertices of each cut edge
};

/// Cuts these edges, and their triangles with them. The new vertices on two edges of a triangle are
/// joined like the rungs of a ladder; if all three edges are cut, each must be so only once. Old
/// vertices keep their numbers, and triangles their order and winding. New vertices lie on the
/// quadratic patches that the mesh's bulges give.
Offspring split_edges(Mesh& mesh, const EdgeCuts& cuts);

/// For each triangle after a split, the value of its parent.
template <class T>
[[nodiscard]] std::vector<T> inherited(const std::vector<T>& values, const Offspring& made) {
  std::vector<T> result;
  result.reserve(made.parents.size());
  for (const int parent : made.parents) result.push_back(values[parent]);
  return result;
}

}  // namespace ninefold
