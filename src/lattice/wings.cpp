#include "lattice/wings.hpp"

#include <algorithm>

namespace ninefold {

Wings::Wings(const Draft& draft) : draft_(draft), structure_(draft.structure) {
  for (const auto& seam : draft.seams) {
    for (const Draft::PartEdge member : seam)
      seam_of_[structure_.parts[member.part].first + draft.edge_of(member).half] = &seam;
  }
  for (std::size_t c = 0; c < draft.edges.size(); ++c) {
    const Component& component = structure_.components[c];
    std::ranges::stable_sort(terms_.emplace_back(component.basis.metal_terms(component.mesh)), {},
                             &CornerTerm::corner);
    auto& facing = facing_.emplace_back(3 * component.mesh.triangles.size());
    for (const BasisEdge& edge : draft.edges[c]) {
      for (const int corner : edge.corners) facing[corner] = &edge;
    }
  }
}

std::vector<Wing> Wings::beside(Wing wing) const {
  std::vector<Wing> wings;
  const auto add_own = [&](int part, const BasisEdge& edge) {
    for (const int corner : edge.corners) {
      if (face({part, corner}).is_metal) wings.push_back({part, corner});
    }
  };
  if (edge_of(wing).channels.empty()) {
    add_own(wing.part, edge_of(wing));
    return wings;
  }
  for (const Draft::PartEdge member :
       *seam_of_.at(structure_.parts[wing.part].first + edge_of(wing).half))
    add_own(member.part, draft_.edge_of(member));
  return wings;
}

void Wings::add_current(Wing wing, double weight, Gap& gap) const {
  const Part& part = structure_.parts[wing.part];
  for (const CornerTerm& term :
       std::ranges::equal_range(terms_[part.component], wing.corner, {}, &CornerTerm::corner))
    gap.terms.push_back({part.first + term.function, -weight * term.weight});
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
