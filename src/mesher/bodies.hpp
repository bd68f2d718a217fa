#pragma once

#include <vector>

#include "mesher/gmsh.hpp"

namespace ninefold {

/// Where a dielectric asks for shorter edges.
struct DenseRegion {
  Bounds bounds;
  double index = 1;
};

/// Adds the rules' solids to the volumes of a STEP file, and leaves only their skins, with their
/// roles. The solids of one body are united. A volume that is no dielectric has a metal skin.
std::vector<DenseRegion> add_bodies(const MeshingRules& rules);

}  // namespace ninefold
