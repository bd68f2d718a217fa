#include "mesh/split.hpp"

#include <algorithm>

namespace ninefold {

Mesh split_edges(const Mesh& mesh, const EdgeCuts& cuts) {
  Mesh result{mesh.vertices};
  std::map<std::array<int, 2>, int> middles;
  for (const auto& [ends, share] : cuts) {
    middles[ends] = static_cast<int>(result.vertices.size());
    result.vertices.push_back((1 - share) * mesh.vertices[ends[0]] +
                              share * mesh.vertices[ends[1]]);
  }
  const auto middle = [&](int a, int b) {
    const auto found = middles.find({std::min(a, b), std::max(a, b)});
    return found == middles.end() ? -1 : found->second;
  };
  const auto length = [&](int a, int b) { return norm(result.vertices[a] - result.vertices[b]); };
  auto& out = result.triangles;
  for (std::array<int, 3> v : mesh.triangles) {
    // Turned so that the cut edges come first, of v0 v1, v1 v2 and v2 v0.
    for (int turn = 0; turn < 2 && (middle(v[0], v[1]) < 0 || middle(v[2], v[0]) >= 0); ++turn)
      std::ranges::rotate(v, v.begin() + 1);
    const auto [a, b, c] = v;
    const int ab = middle(a, b), bc = middle(b, c), ca = middle(c, a);
    if (ab < 0) {
      out.push_back({b, c, a});
    } else if (bc < 0) {
      out.insert(out.end(), {{a, ab, c}, {ab, b, c}});
    } else if (ca >= 0) {
      out.insert(out.end(), {{a, ab, ca}, {ab, b, bc}, {ca, bc, c}, {ab, bc, ca}});
    } else if (length(a, bc) < length(ab, c)) {
      out.insert(out.end(), {{ab, b, bc}, {a, ab, bc}, {a, bc, c}});
    } else {
      out.insert(out.end(), {{ab, b, bc}, {a, ab, c}, {ab, bc, c}});
    }
  }
  return result;
}

}  // namespace ninefold
