#pragma once

#include "mesh/mesh_file.hpp"

namespace ninefold {

/// Welds vertices that are within `weld_distance` (by default `weld_tolerance`), and drops unused
/// vertices and triangles without area. The notes say what was done. Throws InputError, starting
/// with `name`, for a triangle that occurs twice, one without area that holds others together, or a
/// mesh with no triangle.
void clean_mesh(MeshFile& file, const std::string& name, std::optional<double> weld_distance);

}  // namespace ninefold
