#pragma once

#include <map>

#include "mesh/mesh.hpp"

namespace ninefold {

/// For an edge's `ends`, the share of its length from the first at which it is cut.
using EdgeCuts = std::map<std::array<int, 2>, double>;

/// Cuts these edges, and their triangles with them. Two new vertices of one triangle are joined by
/// an edge. Triangles keep their order and winding.
[[nodiscard]] Mesh split_edges(const Mesh& mesh, const EdgeCuts& cuts);

}  // namespace ninefold
