#pragma once

#include <array>
#include <vector>

#include "lattice/structure.hpp"

namespace ninefold {

/// The triangles of all parts, part after part, with the vertices on the walls welded.
struct AssembledMesh {
  Mesh mesh;
  std::vector<int> parts;  ///< of each triangle
};

[[nodiscard]] AssembledMesh assemble_mesh(const Structure& structure);

/// J [A/m], as x, y and z.
using CurrentDensity = std::array<Complex, 3>;

/// At the centroid of each triangle of the assembled mesh, for one row of currents.
[[nodiscard]] std::vector<CurrentDensity> triangle_currents(const Structure& structure,
                                                            ConstMatrixView currents);

/// At each vertex, the mean over its triangles, weighted by their areas.
[[nodiscard]] std::vector<CurrentDensity> vertex_currents(
    const Mesh& mesh, const std::vector<CurrentDensity>& on_triangles);

}  // namespace ninefold
