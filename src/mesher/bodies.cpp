#include "mesher/bodies.hpp"

namespace ninefold {

std::vector<DenseRegion> add_bodies(const MeshingRules& rules) {
  const gmsh::Entities imported = gmsh::entities(gmsh::volume);
  std::map<int, gmsh::Entities> solids;  // by body
  std::map<int, double> indices;
  const auto add = [&](gmsh::Entity solid, Filling filling) {
    solids[filling.body].push_back(solid);
    indices[filling.body] = filling.index;
  };
  for (const auto& [number, filling] : rules.step_solids) {
    for (int i = 0; i < std::ssize(imported); ++i) {
      if (number == StepSolid::all || number == i + 1) add(imported[i], filling);
    }
  }
  for (const Solid& solid : rules.solids) add(gmsh::add_solid(solid), solid.filling);

  // Once they are cut where they meet, a face between two pieces of a body counts twice.
  std::map<gmsh::Entity, int> owners;
  for (const auto& [body, own] : solids) {
    for (const gmsh::Entities& pieces : gmsh::fragment(own)) {
      for (const gmsh::Entity piece : pieces) owners[piece] = body;
    }
  }
  const gmsh::Entities volumes = gmsh::entities(gmsh::volume);
  std::map<gmsh::Entity, Role> roles;
  std::vector<DenseRegion> regions;
  for (const gmsh::Entity volume : volumes) {
    Role own;
    if (const auto owner = owners.find(volume); owner != owners.end()) {
      own = {only_body(owner->second), false};
      regions.push_back({gmsh::bounds(volume), indices[owner->second]});
    }
    for (const gmsh::Entity face : gmsh::faces_of(volume)) {
      Role& role = roles.emplace(face, Role{0, false}).first->second;
      role = role.with(own);
    }
  }
  for (const auto& [face, role] : roles) gmsh::role_of(face) = role;
  gmsh::remove(volumes, /*with_boundaries=*/false);
  gmsh::remove_idle_surfaces();
  return regions;
}

}  // namespace ninefold
