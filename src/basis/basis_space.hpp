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

/// A function has `weight` times a corner function.
struct CornerTerm {
  int function, corner;
  double weight;
};

/// The equivalent currents that radiate into one medium, with n pointing into it: J = n x H, and
/// M = E x n. A function with the coefficient x has J = x times its electric terms, and
/// M = j eta0 x times its magnetic ones. So Z is symmetric, and nearly imaginary as for metal.
struct Sheet {
  int medium = Face::air;
  std::vector<CornerTerm> electric, magnetic;  ///< by rising function
};

/// An entry of a part's block with itself, and its mirror image, that is no integral over a medium:
/// j eta0 times `weight`.
struct Link {
  int first, second;  ///< functions, which differ
  double weight;
};

/// The way of a half function across an edge: out of one medium and back in another. Metal takes
/// the place of the second where the current ends on it.
struct Channel {
  static constexpr int metal = -1;
  int out = Face::air, back = metal;
  bool is_magnetic = false;

  auto operator<=>(const Channel&) const = default;
};

/// An edge with its functions. On metal alone, all carry current from its first triangle: one into
/// each of the n - 1 others, and one out of the mesh if other parts share the edge or it lies on
/// the ground.
struct BasisEdge : Edge {
  bool is_grounded = false;
  std::vector<Channel> channels;  ///< of its halves, if other parts share it; none on the ground
  int half = RwgFunction::none;   ///< the first of those, which are consecutive
};

/// The functions that expand the current on one mesh, and test its field (Galerkin's method).
struct BasisSpace {
  /// The whole ones by their first triangle, then the halves. With `sheets`, these only say where
  /// each function lies.
  std::vector<RwgFunction> functions;
  int whole_count = 0;
  /// Where the structure has bodies: what the functions are in each medium that the mesh borders.
  std::vector<Sheet> sheets;
  std::vector<Link> links;

  BasisSpace() = default;
  /// Gives edges of metal alone, which rise by their first corner, their functions.
  explicit BasisSpace(std::vector<BasisEdge>& edges);

  /// Null if the mesh does not border the medium, or the structure has no bodies.
  [[nodiscard]] const Sheet* sheet(int medium) const;
  /// The electric current on metal, both sides together, by rising function.
  [[nodiscard]] std::vector<CornerTerm> metal_terms(const Mesh& mesh) const;
  /// That current [A] of each corner function, from a row with one for each function.
  [[nodiscard]] std::vector<Complex> corner_currents(const Mesh& mesh, ConstMatrixView row) const;
};

/// The sum of some terms on each corner function of `mesh`, for a row of coefficients.
[[nodiscard]] std::vector<Complex> corner_sums(std::span<const CornerTerm> terms, const Mesh& mesh,
                                               ConstMatrixView row);

}  // namespace ninefold
