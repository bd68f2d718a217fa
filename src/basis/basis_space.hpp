#pragma once

#include <vector>

#include "basis/dof_map.hpp"
#include "mesh/mesh.hpp"

namespace ninefold {

/// A Rao-Wilton-Glisson function: the corner function `plus` less the corner function `minus`. The
/// corner function 3 t + i is (r - corner i) / (2 area) [1/m] on triangle t, and carries 1 A out of
/// it across the facing edge. A half function, on an edge that other parts share, has no `minus`;
/// nor has a whole one that ends on the ground.
struct RwgFunction {
  static constexpr int none = -1;
  int plus = none, minus = none;

  /// Any linear quantity of the function, from of_corner(corner).
  [[nodiscard]] auto from_corners(const auto& of_corner) const {
    return minus == none ? of_corner(plus) : of_corner(plus) - of_corner(minus);
  }
};

/// An edge with its functions. All carry current from its first triangle: one into each of the
/// n - 1 others, and one out of the mesh if other parts share the edge or it lies on the ground.
struct BasisEdge : Edge {
  bool is_shared = false, is_grounded = false;  ///< never both
  int first_function = 0;
  int half = RwgFunction::none;  ///< the function out of the mesh

  /// Adds `weight` times the current that flows from the edge into the triangle of `corner`.
  /// `first` is the coefficient of the part's first function.
  void add_current_into(int corner, Index first, double weight, std::vector<GapTerm>& terms) const;
};

/// The functions that expand the current on one mesh, and test its field (Galerkin's method).
struct BasisSpace {
  std::vector<RwgFunction> functions;  ///< the whole ones by their first triangle, then the halves
  int whole_count = 0;

  BasisSpace() = default;
  /// Gives the edges, which rise by their first corner, their functions.
  explicit BasisSpace(std::vector<BasisEdge>& edges);

  /// The current [A] of each corner function of `mesh`, from a row with one for each function.
  [[nodiscard]] std::vector<Complex> corner_currents(const Mesh& mesh, ConstMatrixView row) const;
};

}  // namespace ninefold
