#pragma once

#include "lattice/structure.hpp"

namespace ninefold::test {

/// Adds a parallelogram of nu by nv squares, each cut in two, welded to what is there.
void add_sheet(Mesh& mesh, Vec3 corner, Vec3 u, Vec3 v, int nu, int nv);

/// One array of one kind of cell.
[[nodiscard]] ArraySpec array_of(Mesh mesh, std::vector<PortSpec> ports = {},
                                 std::optional<Lattice> lattice = {}, Site count = {1, 1});

[[nodiscard]] PortSpec port_between(Vec3 from, Vec3 to, Vec3 direction, double ohm = 50);

/// A strip along z, centred on the origin and fed there.
[[nodiscard]] Model strip_dipole(double length_m, double width_m, int segments);

/// Strips joined along x above a ground plane with margins, on a lattice of 1 m, with a post that
/// stands on the ground; `density` squares along a side of the cell.
[[nodiscard]] Model connected_array(Site count, int density = 2);

/// The like, with a fence in place of the post, and a mesh that is its own mirror image in x and y.
[[nodiscard]] Model symmetric_array(Site count);

/// A few faces of a grid that fills a cell of about 1 m, its walls and some of its margins, on a
/// lattice that may be skewed. Its port may lie on a wall, on a junction or across a wall.
[[nodiscard]] Model random_model(unsigned seed);

/// With no one to hear its notes.
[[nodiscard]] Structure structure_of(const Model& model);

}  // namespace ninefold::test
