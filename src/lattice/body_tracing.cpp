#include <fmt/format.h>

#include <set>

#include "lattice/builder.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

/// Of a closed body, an even number of triangles meet in every edge above the ground.
void require_closed(const Draft& draft, std::span<const Draft::PartEdge> seam) {
  const Structure& structure = draft.structure;
  std::set<int> open;
  for (const Draft::PartEdge member : seam) {
    if (draft.edge_of(member).is_grounded) return;
    const Mesh& mesh = structure.component_of(structure.parts[member.part]).mesh;
    for (const int corner : draft.edge_of(member).corners) {
      for (const int medium : {mesh.face(corner / 3).front, mesh.face(corner / 3).back}) {
        if (medium != Face::air && open.erase(medium) == 0) open.insert(medium);
      }
    }
  }
  if (open.empty()) return;
  const Part& part = structure.parts[seam.front().part];
  const Component& component = structure.component_of(part);
  const auto end = [&](int i) {
    return draft.model.describe(component.mesh.vertices[draft.edge_of(seam.front()).ends[i]] +
                                structure.lattice.offset(part.site));
  };
  throw InputError(
      draft.model.arrays[component.array].where,
      fmt::format("once the cells are put together, the body \"{}\" is open at the edge from {} to "
                  "{}. Where it runs through a wall, every cell and margin beside that wall must "
                  "carry it on, with no face in the wall: draw it past the walls, and give an "
                  "empty cell the bare body in place of a dot in the map.",
                  structure.stack.medium(*open.begin()).name, end(0), end(1)));
}

/// Only the middle cell of those that stand for an infinite array has all its neighbours.
bool is_complete(const Draft& draft, std::span<const Draft::PartEdge> seam) {
  constexpr Site middle{stand_in_count.x / 2, stand_in_count.y / 2};
  return !draft.model.is_infinite() || std::ranges::any_of(seam, [&](Draft::PartEdge member) {
    const Part& part = draft.structure.parts[member.part];
    return part.site == draft.origins[draft.structure.component_of(part).array] + middle;
  });
}

}  // namespace

void trace_bodies(Draft& draft) {
  Structure& structure = draft.structure;
  if (structure.stack.bodies.empty()) return;
  for (int c = 0; c < std::ssize(draft.edges); ++c) {
    for (int edge = 0; edge < std::ssize(draft.edges[c]); ++edge) {
      if (draft.edges[c][edge].channels.empty())
        require_closed(draft,
                       std::array{Draft::PartEdge{structure.components[c].first_part, edge}});
    }
  }
  for (const std::vector<Draft::PartEdge>& seam : draft.seams) {
    if (is_complete(draft, seam)) require_closed(draft, seam);
    for (const Draft::PartEdge member : seam) {
      const Part& part = structure.parts[member.part];
      const Site step = part.site - structure.parts[seam.front().part].site;
      for (const int corner : draft.edge_of(member).corners) {
        const Face face = structure.component_of(part).mesh.face(corner / 3);
        for (const int medium : {face.front, face.back}) {
          if (medium == Face::air) continue;
          for (const int axis : {0, 1})
            structure.stack.bodies[medium - 1].runs[axis] |= step[axis] != 0;
        }
      }
    }
  }
}

}  // namespace ninefold
