#include "lattice/body_intrusion.hpp"

#include "lattice/body_locator.hpp"

namespace ninefold {

std::optional<Intrusion> find_intrusion(const Structure& structure) {
  constexpr Index most_rays = 200'000;
  int arrays = 0;
  Index triangles = 0;
  for (const Component& component : structure.components) {
    arrays = std::max(arrays, component.array + 1);
    triangles += component.part_count * std::ssize(component.mesh.triangles);
  }
  const Index stride = 1 + triangles / most_rays;
  for (int array = 0; array < arrays && arrays > 1; ++array) {
    BodyLocator host(structure, array);
    for (const Part& part : structure.parts) {
      const Component& guest = structure.component_of(part);
      if (host.is_empty() || guest.array == array) continue;
      for (Index t = 0; t < std::ssize(guest.mesh.triangles); t += stride) {
        const Triangle triangle = guest.mesh.triangle(t).moved(structure.lattice.offset(part.site));
        // Both sides must be inside: a ray from a face in a wall may slip between two parts.
        const Vec3 point = inner_point(triangle),
                   step = 2 * structure.tolerance_m * unit(triangle.span());
        const int medium = host.at(point + step).medium;
        if (medium != Face::air && host.at(point - step).medium == medium)
          return Intrusion{guest.array, array, medium, point};
      }
    }
  }
  return std::nullopt;
}

}  // namespace ninefold
