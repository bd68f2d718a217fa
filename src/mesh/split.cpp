#include "mesh/split.hpp"

#include <algorithm>
#include <span>
#include <utility>

namespace ninefold {
namespace {

using Corners = std::array<int, 3>;

/// A vertex on an edge, at a share of its length.
struct Stop {
  int vertex;
  double share;
};

/// The new vertices on the way from one vertex to another, and then that one.
std::vector<Stop> stops(int from, int to, const EdgeCuts& cuts, const Offspring& made) {
  std::vector<Stop> found;
  if (const auto cut = cuts.find(ends_of(from, to)); cut != cuts.end()) {
    for (int vertex = made.middles.at(cut->first); const double share : cut->second)
      found.push_back({vertex++, from < to ? share : 1 - share});
  }
  if (from > to) std::ranges::reverse(found);
  found.push_back({to, 1});
  return found;
}

/// Adds the pieces of one triangle.
void add_pieces(Corners v, const EdgeCuts& cuts, const Offspring& made, Mesh& result) {
  auto& out = result.triangles;
  // Turned so that the edge that faces the first corner is not cut, if there is such an edge.
  for (int turn = 0; turn < 2 && cuts.contains(ends_of(v[1], v[2])); ++turn)
    std::ranges::rotate(v, v.begin() + 1);
  const std::vector<Stop> left = stops(v[0], v[1], cuts, made),
                          right = stops(v[0], v[2], cuts, made);
  out.push_back({v[0], left[0].vertex, right[0].vertex});
  if (cuts.contains(ends_of(v[1], v[2]))) {
    const int a = left[0].vertex, b = made.middles.at(ends_of(v[1], v[2])), c = right[0].vertex;
    out.insert(out.end(), {{a, v[1], b}, {c, b, v[2]}, {a, b, c}});
    return;
  }
  const auto length = [&](Stop a, Stop b) {
    return norm(result.vertices[a.vertex] - result.vertices[b.vertex]);
  };
  for (std::size_t i = 0, j = 0; i + 1 < left.size() || j + 1 < right.size();) {
    bool goes_left = j + 1 == right.size();
    if (!goes_left && i + 1 < left.size()) {
      const double lead = right[j + 1].share - left[i + 1].share;
      goes_left = std::abs(lead) > 1e-9
                      ? lead > 0
                      : length(left[i + 1], right[j]) < (1 - 1e-9) * length(left[i], right[j + 1]);
    }
    out.push_back(
        {left[i].vertex, (goes_left ? left[i + 1] : right[j + 1]).vertex, right[j].vertex});
    ++(goes_left ? i : j);
  }
}

/// On the patch Sum l_i v_i + 4 Sum l_i l_j b_ij, a line whose barycentric coordinates l change by
/// d has the bulge -Sum d_i d_j b_ij.
void add_bulges(const Mesh& mesh, Corners parent, const EdgeCuts& cuts, const Offspring& made,
                std::span<const Corners> pieces, Mesh& result) {
  constexpr std::array<Vec3, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  std::map<int, Vec3> barycentric;
  std::array<Vec3, 3> bulges;
  for (int facing = 0; facing < 3; ++facing) {
    const int i = (facing + 1) % 3, j = (facing + 2) % 3;
    bulges[facing] = bulge_of(mesh, ends_of(parent[i], parent[j]));
    for (const auto [vertex, share] : stops(parent[i], parent[j], cuts, made))
      barycentric[vertex] = (1 - share) * axes[i] + share * axes[j];
  }
  for (const Corners& piece : pieces) {
    for (int i = 0; i < 3; ++i) {
      const Ends ends = ends_of(piece[i], piece[(i + 1) % 3]);
      const Vec3 d = barycentric[ends[1]] - barycentric[ends[0]];
      const Vec3 bulge = -(d.y * d.z * bulges[0] + d.z * d.x * bulges[1] + d.x * d.y * bulges[2]);
      if (bulge != Vec3{}) result.bulges[ends] = bulge;
    }
  }
}

}  // namespace

Offspring split_edges(Mesh& mesh, const EdgeCuts& cuts) {
  Mesh result{mesh.vertices};
  Offspring made;
  for (const auto& [ends, shares] : cuts) {
    made.middles[ends] = static_cast<int>(result.vertices.size());
    for (const double share : shares) {
      result.vertices.push_back((1 - share) * mesh.vertices[ends[0]] +
                                share * mesh.vertices[ends[1]] +
                                4 * share * (1 - share) * bulge_of(mesh, ends));
    }
  }
  for (int t = 0; t < std::ssize(mesh.triangles); ++t) {
    add_pieces(mesh.triangles[t], cuts, made, result);
    if (!mesh.bulges.empty()) {
      add_bulges(mesh, mesh.triangles[t], cuts, made,
                 std::span(result.triangles).subspan(made.parents.size()), result);
    }
    made.parents.resize(result.triangles.size(), t);
  }
  if (!mesh.faces.empty()) result.faces = inherited(mesh.faces, made);
  mesh = std::move(result);
  return made;
}

}  // namespace ninefold
