#include "lattice/body_locator.hpp"

#include <bit>

namespace ninefold {

BodyLocator::BodyLocator(const Structure& structure, std::optional<int> array)
    : lattice_(structure.lattice), tree_({}) {
  const int reach = structure.periodicity ? 2 : 0;
  std::vector<Bounds> boxes;
  for (const Component& component : structure.components) {
    if (component.array != array.value_or(component.array) ||
        std::ranges::none_of(component.mesh.faces, &Face::parts_media))
      continue;
    Surfaces& skin = skins_.emplace_back(Surfaces{component.mesh});
    const auto bit = [](int medium) { return medium == Face::air ? 0 : only_body(medium - 1); };
    for (const Face face : component.mesh.faces)
      skin.roles.push_back({bit(face.front) ^ bit(face.back)});
    for (int part = 0; part < component.part_count; ++part) {
      for (int x = -reach; x <= reach; ++x) {
        for (int y = -reach; y <= reach; ++y) {
          const Site site = structure.parts[component.first_part + part].site + Site{x, y};
          copies_.push_back({skins_.size() - 1, site});
          boxes.push_back(component.bounds.moved(lattice_.offset(site)));
        }
      }
    }
  }
  for (const Surfaces& skin : skins_) enclosures_.emplace_back(skin, structure.tolerance_m);
  tree_ = BoxTree(std::move(boxes));
}

BodyLocator::Location BodyLocator::at(Vec3 point) {
  BodySet inside = 0;
  std::vector<std::pair<BodySet, Site>> crossed;
  tree_.near({point, {point.x, point.y, Bounds::infinity}}, 0, [&](int copy) {
    const auto [skin, site] = copies_[copy];
    crossed.emplace_back(enclosures_[skin].around(point - lattice_.offset(site)), site);
    inside ^= crossed.back().first;
  });
  for (const auto& [bodies, site] : crossed) {
    if ((bodies & inside) != 0) return {std::countr_zero(bodies & inside) + 1, site};
  }
  return {};
}

}  // namespace ninefold
