#include "lattice/body_intrusion.hpp"

#include <bit>

#include "mesh/enclosure.hpp"

namespace ninefold {
namespace {

constexpr Index most_rays = 200'000;

/// The skins of one array's bodies, as it is assembled.
class Host {
 public:
  Host(const Structure& structure, int array) : tree_({}) {
    const int reach = structure.periodicity ? 2 : 0;
    std::vector<Bounds> boxes;
    for (const Component& component : structure.components) {
      if (component.array != array ||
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
            copies_.emplace_back(skins_.size() - 1, structure.lattice.offset(site));
            boxes.push_back(component.bounds.moved(copies_.back().second));
          }
        }
      }
    }
    for (const Surfaces& skin : skins_) enclosures_.emplace_back(skin, structure.tolerance_m);
    tree_ = BoxTree(std::move(boxes));
  }

  [[nodiscard]] bool is_empty() const { return skins_.empty(); }

  [[nodiscard]] BodySet around(Vec3 point) {
    BodySet inside = 0;
    tree_.near({point, {point.x, point.y, Bounds::infinity}}, 0, [&](int copy) {
      inside ^= enclosures_[copies_[copy].first].around(point - copies_[copy].second);
    });
    return inside;
  }

 private:
  std::vector<Surfaces> skins_;
  std::vector<Enclosure> enclosures_;
  std::vector<std::pair<std::size_t, Vec3>> copies_;  ///< a skin and its shift
  BoxTree tree_;
};

}  // namespace

std::optional<Intrusion> find_intrusion(const Structure& structure) {
  int arrays = 0;
  Index triangles = 0;
  for (const Component& component : structure.components) {
    arrays = std::max(arrays, component.array + 1);
    triangles += component.part_count * std::ssize(component.mesh.triangles);
  }
  const Index stride = 1 + triangles / most_rays;
  for (int array = 0; array < arrays && arrays > 1; ++array) {
    Host host(structure, array);
    for (const Part& part : structure.parts) {
      const Component& guest = structure.component_of(part);
      if (host.is_empty() || guest.array == array) continue;
      for (Index t = 0; t < std::ssize(guest.mesh.triangles); t += stride) {
        const Triangle triangle = guest.mesh.triangle(t).moved(structure.lattice.offset(part.site));
        // Both sides must be inside: a ray from a face in a wall may slip between two parts.
        const Vec3 point = inner_point(triangle),
                   step = 2 * structure.tolerance_m * unit(triangle.span());
        if (const BodySet inside = host.around(point + step) & host.around(point - step))
          return Intrusion{guest.array, array, std::countr_zero(inside) + 1, point};
      }
    }
  }
  return std::nullopt;
}

}  // namespace ninefold
