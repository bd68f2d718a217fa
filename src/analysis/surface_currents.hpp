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

/// J [A/m] or M [V/m], as x, y and z.
using CurrentDensity = std::array<Complex, 3>;

/// For one row of currents, at the centroids of the triangles of `welded_mesh`.
struct MeshCurrents {
  std::vector<CurrentDensity> on_metal;     ///< J of both sides together; 0 on a bare interface
  std::vector<CurrentDensity> on_vertices;  ///< its mean over the metal round each, by area
  /// n x H and E x n on bare interfaces, with n into the medium of the lower number; 0 on metal.
  /// Empty without bodies.
  std::vector<CurrentDensity> electric, magnetic;

  MeshCurrents(const Structure& structure, const Mesh& welded, ConstMatrixView currents);
};

/// For each part, |J|^2 on its triangles, and the mean of that over its metal. In a structure
/// without metal it is that of the interfaces.
struct PartCurrents {
  std::vector<double> squares;
  double mean_square = 0;
};
[[nodiscard]] std::vector<PartCurrents> part_currents(const Structure& structure,
                                                      ConstMatrixView currents);

[[nodiscard]] bool has_metal(const Structure& structure);

}  // namespace ninefold
