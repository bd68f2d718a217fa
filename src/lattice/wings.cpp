#include "lattice/wings.hpp"

#include <algorithm>

namespace ninefold {

Wings::Wings(const Draft& draft) : structure_(draft.structure) {
  for (const auto& joint : structure_.dofs.joints) {
    for (const Index half : joint) joint_of_[half] = &joint;
  }
  for (std::size_t c = 0; c < draft.edges.size(); ++c) {
    auto& facing = facing_.emplace_back(3 * structure_.components[c].mesh.triangles.size());
    for (const BasisEdge& edge : draft.edges[c]) {
      for (const int corner : edge.corners) facing[corner] = &edge;
    }
  }
}

std::vector<Wing> Wings::beside(Wing wing) const {
  std::vector<Wing> wings;
  const auto add_own = [&](Wing one) {
    for (const int corner : edge_of(one).corners) wings.push_back({one.part, corner});
  };
  if (!edge_of(wing).is_shared) {
    add_own(wing);
    return wings;
  }
  for (const Index half : *joint_of_.at(structure_.parts[wing.part].first + edge_of(wing).half)) {
    const auto [part, component, function] = structure_.locate(half);
    add_own({part, structure_.components[component].basis.functions[function].plus});
  }
  return wings;
}

Triangle Wings::triangle(Wing wing) const {
  const Part& part = structure_.parts[wing.part];
  Triangle placed = structure_.component_of(part).mesh.triangle(wing.corner / 3);
  std::ranges::rotate(placed.corners, placed.corners.begin() + wing.corner % 3);
  return placed.moved(structure_.lattice.offset(part.site));
}

double Wings::squareness(Wing wing, Vec3 direction) const {
  const auto [apex, start, end] = triangle(wing).corners;
  const Vec3 along = unit(end - start), to_apex = apex - start;
  return dot(unit(to_apex - dot(to_apex, along) * along), direction);
}

std::vector<Wing> Wings::fan(Wing start, Vec3 end, const std::function<bool(Wing)>& is_cut) const {
  std::vector<Wing> reached, entries{start};
  while (!entries.empty()) {
    const Wing entry = entries.back();
    entries.pop_back();
    if (std::ranges::count(reached, entry) > 0) continue;
    // The triangle's other edge at `end` faces the far end of this one.
    const Triangle own = triangle(entry);
    const int far = norm(own[1] - end) > norm(own[2] - end) ? 1 : 2;
    const Wing exit{entry.part, entry.corner / 3 * 3 + (entry.corner + far) % 3};
    reached.insert(reached.end(), {entry, exit});
    if (!is_cut(exit))
      std::ranges::remove_copy_if(beside(exit), std::back_inserter(entries), is_cut);
  }
  return reached;
}

}  // namespace ninefold
