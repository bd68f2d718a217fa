#include "lattice/wings.hpp"

#include <algorithm>

namespace ninefold {

Wings::Wings(const Draft& draft) : structure_(draft.structure) {
  for (const auto& joint : structure_.joints) {
    for (const Index half : joint) joint_of_[half] = &joint;
  }
  for (std::size_t c = 0; c < draft.edges.size(); ++c) {
    auto& facing = facing_.emplace_back(3 * structure_.components[c].mesh.triangles.size());
    for (const ComponentEdge& edge : draft.edges[c]) {
      for (const int corner : edge.corners) facing[corner] = &edge;
    }
  }
}

std::vector<Wing> Wings::beside(Wing wing) const {
  std::vector<Wing> wings;
  const auto add_own = [&](Wing one) {
    for (const int corner : edge_of(one).corners) wings.push_back({one.part, corner});
  };
  if (edge_of(wing).half == Function::none) {
    add_own(wing);
    return wings;
  }
  for (const Index half : *joint_of_.at(structure_.parts[wing.part].first + edge_of(wing).half)) {
    const int index = structure_.part_of(half);
    const Part& part = structure_.parts[index];
    add_own({index, structure_.component_of(part).functions[half - part.first].plus});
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

void Wings::add_current(Wing wing, double weight, Gap& gap) const {
  const Index first = structure_.parts[wing.part].first;
  const ComponentEdge& edge = edge_of(wing);
  const Index slot = std::ranges::find(edge.corners, wing.corner) - edge.corners.begin();
  if (slot > 0) {
    gap.terms.push_back({first + edge.first_function + slot - 1, weight});
    return;
  }
  for (Index i = 0; i + 1 < std::ssize(edge.corners); ++i) {
    gap.terms.push_back({first + edge.first_function + i, -weight});
  }
  if (edge.half != Function::none) gap.terms.push_back({first + edge.half, -weight});
}

}  // namespace ninefold
