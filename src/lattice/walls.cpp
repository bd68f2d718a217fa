#include "lattice/walls.hpp"

#include <map>

#include "core/disjoint_sets.hpp"

namespace ninefold {
namespace {

/// A function of a component, and its number among those of all components.
struct Half {
  int part, component, function, number;
};

/// The joints, in groups that share halves of components.
std::vector<std::vector<std::vector<Half>>> joints_by_edge(const Structure& structure) {
  std::vector<int> first{0};
  for (const Component& component : structure.components) {
    first.push_back(first.back() + static_cast<int>(component.size()));
  }
  DisjointSets edges(first.back());
  std::vector<std::vector<Half>> joints;
  for (const auto& coefficients : structure.dofs.joints) {
    auto& joint = joints.emplace_back();
    for (const Index coefficient : coefficients) {
      const auto [part, component, function] = structure.locate(coefficient);
      joint.push_back({part, component, function, first[component] + function});
      edges.join(joint.front().number, joint.back().number);
    }
  }
  std::vector<std::vector<std::vector<Half>>> groups(first.back());
  for (auto& joint : joints) groups[edges.leader(joint.front().number)].push_back(std::move(joint));
  std::erase_if(groups, [](const auto& group) { return group.empty(); });
  return groups;
}

/// The wall of one edge, in an order that depends only on the parts.
Wall wall_of(std::vector<std::vector<Half>> joints) {
  std::ranges::stable_sort(joints, [](const auto& a, const auto& b) {
    return std::ranges::lexicographical_compare(a, b, {}, &Half::part, &Half::part);
  });
  Wall wall;
  std::map<int, int> sides;
  for (const auto& joint : joints) {
    auto& meeting = wall.meetings.emplace_back();
    for (const Half& half : joint) {
      const auto [side, is_new] = sides.emplace(half.number, sides.size());
      if (is_new) wall.sides.push_back({half.component, {half.function}});
      meeting.push_back({half.part, side->second});
    }
  }
  return wall;
}

}  // namespace

std::vector<std::vector<bool>> gap_functions(const Structure& structure) {
  std::vector<std::vector<bool>> found;
  found.reserve(structure.components.size());
  for (const Component& component : structure.components) found.emplace_back(component.size());
  for (const Gap* gap : structure.gaps()) {
    if (gap->length_m > 0) continue;
    for (const GapTerm& term : gap->terms) {
      const auto [part, component, function] = structure.locate(term.coefficient);
      found[component][function] = true;
    }
  }
  return found;
}

std::vector<Wall> find_walls(const Structure& structure) {
  const auto in_gap = gap_functions(structure);
  std::vector<Wall> walls;
  std::map<std::vector<std::vector<Wall::Member>>, std::size_t> known;
  for (auto& joints : joints_by_edge(structure)) {
    Wall edge = wall_of(std::move(joints));
    edge.is_gap = std::ranges::any_of(edge.sides, [&](const Wall::Side& side) {
      return in_gap[side.component][side.functions.front()];
    });
    const std::size_t position =
        edge.is_gap ? walls.size() : known.emplace(edge.meetings, walls.size()).first->second;
    if (position == walls.size()) {
      walls.push_back(std::move(edge));
      continue;
    }
    for (std::size_t side = 0; side < edge.sides.size(); ++side) {
      walls[position].sides[side].functions.push_back(edge.sides[side].functions.front());
    }
  }
  return walls;
}

}  // namespace ninefold
