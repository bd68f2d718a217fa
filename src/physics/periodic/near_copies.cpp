#include "physics/periodic/near_copies.hpp"

#include <fmt/format.h>

#include "ninefold/errors.hpp"
#include "physics/periodic/floquet.hpp"
#include "tuning/cell_model.hpp"

namespace ninefold {

NearCopies::NearCopies(const Structure& cell, Index directions)
    : offsets{Site{}}, others_from_m(Bounds::infinity) {
  const Lattice& lattice = cell.lattice;
  Bounds box;  // in the lattice's coordinates
  for (const Component& component : cell.components) {
    for (const Vec3 vertex : component.mesh.vertices) {
      const auto [u, v] = lattice.coordinates(vertex);
      box.add(Vec3{u, v, 0});
    }
  }
  const Vec3 size = box.size(), along = size.x * lattice.a, across = size.y * lattice.b;
  const auto apart = [&](Site site) {
    if (std::abs(site.x) <= size.x && std::abs(site.y) <= size.y) return 0.0;
    double least = Bounds::infinity;
    for (const double side : {-1, 1}) {
      const Vec3 at = side * lattice.offset(site);
      least = std::min({least, segment_distance(at, along - across, along + across),
                        segment_distance(at, across - along, across + along)});
    }
    return least;
  };
  const double reach_m =
      (directions < tuning::wide_from_points ? tuning::near_reach : tuning::wide_near_reach) *
      std::sqrt(cell_area(lattice));
  Site last;
  for (const int axis : {0, 1}) {
    last[axis] = static_cast<int>(
        std::min<double>(size[axis] + reach_m / lattice.wall_spacing(axis) + 1, 1000));
    others_from_m =
        std::min(others_from_m, (last[axis] + 1 - size[axis]) * lattice.wall_spacing(axis));
  }
  for (Site site; site.x <= last.x; ++site.x) {
    for (site.y = site.x == 0 ? 1 : -last.y; site.y <= last.y; ++site.y) {
      if (apart(site) < reach_m) {
        offsets.push_back(site);
      } else {
        others_from_m = std::min(others_from_m, apart(site));
      }
    }
  }
  if (std::ssize(offsets) > tuning::most_near_copies || others_from_m < reach_m) {
    throw InputError(
        "",
        fmt::format("the infinite array's cell is so long and narrow that more than the limit of "
                    "{} copies lie near it. Give a cell that is more nearly square.",
                    tuning::most_near_copies));
  }
}

}  // namespace ninefold
