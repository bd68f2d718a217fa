#include "files/report/scene.hpp"

#include <fmt/format.h>

#include <map>

namespace ninefold::report {
namespace {

constexpr Index most_triangles = 120'000, triangles_beside_tiles = 40'000;

Index triangles_of(const Structure& structure, Index part) {
  return std::ssize(structure.component_of(structure.parts[part]).mesh.triangles);
}

/// How many steps each part is from the corner of its array with the least x and y.
std::vector<int> steps_from_corner(const Structure& structure) {
  std::map<int, Site> corners;
  for (const Part& part : structure.parts) {
    Site& corner = corners.try_emplace(structure.component_of(part).array, part.site).first->second;
    corner = {std::min(corner.x, part.site.x), std::min(corner.y, part.site.y)};
  }
  std::vector<int> steps;
  for (const Part& part : structure.parts) {
    const Site from_corner = part.site - corners[structure.component_of(part).array];
    steps.push_back(std::max(from_corner.x, from_corner.y));
  }
  return steps;
}

Json point(Vec3 p) { return {p.x, p.y, p.z}; }

Json component_json(const Component& component) {
  std::vector<float> vertices;
  for (const Vec3 vertex : component.mesh.vertices) {
    for (int axis = 0; axis < 3; ++axis) vertices.push_back(static_cast<float>(vertex[axis]));
  }
  std::vector<std::int32_t> bodies;  // 0 for metal
  bodies.reserve(component.mesh.faces.size());
  for (const auto [front, back, is_metal] : component.mesh.faces)
    bodies.push_back(is_metal ? 0 : std::max(front, back));
  const Vec3 middle = component.bounds.centre();
  const Site side = side_of(component.region);
  return {{"array", component.array},
          {"side", {side.x, side.y}},
          {"vertices", packed(vertices)},
          {"triangles", packed(component.mesh.triangles)},
          {"bodies", packed(bodies)},
          {"foot", point({middle.x, middle.y, component.bounds.low.z})}};
}

}  // namespace

Scene::Scene(const Structure& structure, std::vector<std::string>& notes) : structure_(structure) {
  const std::vector<int> steps = steps_from_corner(structure);
  std::map<int, Index> at_step;
  Index all = 0;
  for (Index part = 0; part < std::ssize(steps); ++part) {
    at_step[steps[part]] += triangles_of(structure, part);
    all += triangles_of(structure, part);
  }
  int reach = 0;
  for (Index sum = 0; const auto& [step, triangles] : at_step) {
    sum += triangles;
    if (all <= most_triangles || sum <= triangles_beside_tiles || step <= 1) reach = step;
  }
  for (Index part = 0; part < std::ssize(steps); ++part) {
    if (steps[part] <= reach) {
      meshed_.push_back(part);
      triangles_ += triangles_of(structure, part);
    } else if (structure.component_of(structure.parts[part]).is_cell()) {
      tiles_.push_back(part);
    }
  }
  if (triangles_ < all) {
    notes.push_back(fmt::format(
        "The 3D view has {} of the {} triangles, at one corner. Each other cell is a flat tile "
        "with the root mean square of its current, and their margins are left out.",
        triangles_, all));
  }
}

Json Scene::geometry() const {
  std::vector<Json> components;
  std::ranges::transform(structure_.components, std::back_inserter(components), component_json);
  const auto placed = [&](const std::vector<Index>& parts) {
    std::vector<std::int32_t> rows;
    for (const Part& part : picked(structure_.parts, parts))
      rows.insert(rows.end(), {part.component, part.site.x, part.site.y});
    return packed(rows);
  };
  Json layers = Json::array();
  for (const auto& [thickness_m, permittivity] : structure_.stack.layers)
    layers.push_back(
        {thickness_m, permittivity.real(), -permittivity.imag() / permittivity.real()});
  return {{"ground", structure_.stack.has_ground},
          {"layers", layers},
          {"has_metal", has_metal(structure_)},
          {"a", point(structure_.lattice.a)},
          {"b", point(structure_.lattice.b)},
          {"components", components},
          {"meshed", placed(meshed_)},
          {"tiles", placed(tiles_)}};
}

Json Scene::currents(const std::vector<PartCurrents>& parts) const {
  std::vector<double> squares;
  for (const Index part : meshed_)
    std::ranges::copy(parts[part].squares, std::back_inserter(squares));
  for (const Index part : tiles_) squares.push_back(parts[part].mean_square);
  const double peak_db = decibels(std::ranges::max(squares));
  std::vector<std::uint8_t> levels(squares.size());
  std::ranges::transform(squares, levels.begin(), [&](double value) {
    return static_cast<std::uint8_t>(std::min(255L, std::lround(4 * (peak_db - decibels(value)))));
  });
  return {{"peak_db", peak_db}, {"levels", packed(levels)}};
}

}  // namespace ninefold::report
