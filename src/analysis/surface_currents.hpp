#pragma once

#include <array>
#include <vector>

#include "lattice/structure.hpp"

namespace ninefold {

/// The triangles of all parts where they stand, part after part. Each part has its own vertices.
[[nodiscard]] Mesh placed_mesh(const Structure& structure);

/// The same triangles, with the vertices on the walls welded.
[[nodiscard]] Mesh welded_mesh(const Structure& structure);

/// Where each part starts among those triangles, and at the end their number.
[[nodiscard]] std::vector<Index> first_triangles(const Structure& structure);

/// For each of those triangles, the number of the port that touches it, -1 for a load, or 0.
[[nodiscard]] std::vector<int> gap_numbers(const Structure& structure);

/// J [A/m], as x, y and z.
using CurrentDensity = std::array<Complex, 3>;

/// At the centroid of each of those triangles, for one row of currents.
[[nodiscard]] std::vector<CurrentDensity> triangle_currents(const Structure& structure,
                                                            ConstMatrixView currents);

/// For each part, |J|^2 on its triangles, and the mean of that over its area.
struct PartCurrents {
  std::vector<double> squares;
  double mean_square = 0;
};
[[nodiscard]] std::vector<PartCurrents> part_currents(const Structure& structure,
                                                      ConstMatrixView currents);

/// At each vertex, the mean over its triangles, weighted by their areas.
[[nodiscard]] std::vector<CurrentDensity> vertex_currents(
    const Mesh& mesh, const std::vector<CurrentDensity>& on_triangles);

}  // namespace ninefold
