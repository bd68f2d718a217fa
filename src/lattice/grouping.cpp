#include "lattice/grouping.hpp"

#include <span>

#include "tuning/cutoffs.hpp"

namespace ninefold {
namespace {

std::span<const Part> parts_of(const Structure& structure, const Component& component) {
  return std::span(structure.parts).subspan(component.first_part, component.part_count);
}

/// Whether a component can join a group, whose first member is a cell.
bool can_join(const Structure& structure, const std::vector<int>& group, const Component& other) {
  const Component& cell = structure.components[group.front()];
  if (other.array != cell.array || cell.part_count < tuning::grouped_from_cells) return false;
  Bounds bounds = other.bounds;
  Index functions = other.size();
  for (const int index : group) {
    const Component& member = structure.components[index];
    const auto is_taken = [&](const Part& part) { return member.part_at(part.site) >= 0; };
    if (std::ranges::any_of(parts_of(structure, other), is_taken)) return false;
    bounds.add(member.bounds);
    functions += member.size();
  }
  return functions <= tuning::most_group_functions &&
         norm(bounds.size()) <= tuning::most_group_growth * norm(cell.bounds.size());
}

/// Adds a member's sheets to its group's, which has so many corners before it.
void add_sheets(const BasisSpace& member, const std::vector<int>& functions, int corners,
                BasisSpace& group) {
  for (const Sheet& sheet : member.sheets) {
    auto own = std::ranges::find(group.sheets, sheet.medium, &Sheet::medium);
    if (own == group.sheets.end()) own = group.sheets.insert(own, {sheet.medium});
    for (const auto kind : {&Sheet::electric, &Sheet::magnetic}) {
      for (const auto& [function, corner, weight] : sheet.*kind)
        ((*own).*kind).push_back({functions[function], corner + corners, weight});
      std::ranges::stable_sort((*own).*kind, {}, &CornerTerm::function);
    }
  }
}

}  // namespace

Grouping::Grouping(const Structure& structure, bool merges)
    : groups_{structure.lattice, structure.tolerance_m, structure.stack},
      members_(structure.components.size()) {
  for (int first = 0; first < std::ssize(members_); ++first) {
    if (members_[first].group >= 0) continue;
    std::vector group{first};
    const bool is_cell = structure.components[first].is_cell();
    for (int other = first + 1; merges && is_cell && other < std::ssize(members_); ++other) {
      if (members_[other].group < 0 && can_join(structure, group, structure.components[other]))
        group.push_back(other);
    }
    add_group(structure, group);
  }
}

void Grouping::add_group(const Structure& structure, const std::vector<int>& components) {
  const Component& first = structure.components[components.front()];
  Component group{.array = first.array, .region = first.region};
  for (const int index : components)
    group.basis.whole_count += structure.components[index].basis.whole_count;
  std::vector<RwgFunction> halves;
  std::vector<Site> sites;
  for (const int index : components) {
    const Component& component = structure.components[index];
    const auto corners = static_cast<int>(3 * group.mesh.triangles.size());
    const auto vertices = static_cast<int>(group.mesh.vertices.size());
    for (const auto& [a, b, c] : component.mesh.triangles)
      group.mesh.triangles.push_back({a + vertices, b + vertices, c + vertices});
    std::ranges::copy(component.mesh.vertices, std::back_inserter(group.mesh.vertices));
    for (std::size_t t = 0; !structure.stack.bodies.empty() && t < component.mesh.triangles.size();
         ++t)
      group.mesh.faces.push_back(component.mesh.face(t));
    group.bounds.add(component.bounds);

    Member& member = members_[index];
    member.group = static_cast<int>(groups_.components.size());
    for (const auto& [plus, minus] : component.basis.functions) {
      if (std::ssize(member.functions) >= component.basis.whole_count) {
        member.functions.push_back(group.basis.whole_count + static_cast<int>(halves.size()));
        halves.push_back({plus + corners});
      } else {
        member.functions.push_back(static_cast<int>(group.basis.functions.size()));
        group.basis.functions.push_back(
            {plus + corners, minus == RwgFunction::none ? minus : minus + corners});
      }
    }
    add_sheets(component.basis, member.functions, corners, group.basis);
    for (const Part& part : parts_of(structure, component)) sites.push_back(part.site);
  }
  std::ranges::copy(halves, std::back_inserter(group.basis.functions));
  std::ranges::sort(sites, {}, [](Site site) { return std::pair(site.y, site.x); });
  add_parts(groups_, std::move(group), sites);
}

}  // namespace ninefold
