#pragma once

#include "lattice/model.hpp"
#include "mesher/gmsh.hpp"

namespace ninefold {

/// The four walls of a cell, acting on Gmsh's model. Cut, imprint, then match.
struct Walls {
  Lattice lattice;
  Vec3 origin;
  double tolerance = 0;  ///< what is this close to a wall lies in it

  /// Splits the surfaces into the nine components.
  void cut() const;

  /// Copies the curves of each wall to the opposite one, so that both are divided alike.
  void imprint() const;

  /// Once the curves are meshed, gives those that face each other the same nodes.
  void match_nodes() const;

  /// Moves the vertices that lie in a wall exactly into it, and exactly opposite their twins.
  void align(Mesh& mesh) const;

  /// Whether a triangle reaches through a wall, as it does where a faulty surface was not cut.
  [[nodiscard]] bool pierced_by(const Mesh& mesh) const;

  /// The signed distance of a point from the near (0) or far (1) wall of a lattice direction.
  [[nodiscard]] double offset(Vec3 point, int axis, int wall) const;
};

}  // namespace ninefold
