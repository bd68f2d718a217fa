#pragma once

#include <optional>

#include "basis/basis_space.hpp"

/// The functions of a mesh with dielectric bodies. On an edge, each current that a triangle can
/// carry is an arc of a graph: a bare interface joins its two media, and each side of metal joins
/// its medium to one node for all metal. The cycles of that graph leave no line charge in any
/// medium, and are the edge's functions. Magnetic currents have the same without metal.
namespace ninefold {

/// An edge of one of the components that meet in a line.
struct SharedEdge {
  const Mesh* mesh;
  BasisEdge* edge;
};

/// Gives edges that can meet their channels, such that the halves of one channel sum to zero
/// wherever they do meet. False if no such channels exist, which takes three unlike edges.
[[nodiscard]] bool assign_channels(std::span<const SharedEdge> edges);

/// Gives the edges, which have their channels, their functions.
[[nodiscard]] BasisSpace basis_with_bodies(const Mesh& mesh, std::vector<BasisEdge>& edges);

/// Adds two whole functions for a gap in metal that parts two media, before the halves: the
/// magnetic current of the gap's field, and then the gap's own current, whose number is returned.
/// `volts` is that field's integral along the edge that faces each corner, in the triangle's
/// winding, for 1 V across the gap.
int add_gap_functions(const Mesh& mesh, const std::map<int, double>& volts, BasisSpace& basis,
                      std::vector<BasisEdge>& edges);

}  // namespace ninefold
