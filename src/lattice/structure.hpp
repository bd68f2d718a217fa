#pragma once

#include <string>
#include <vector>

#include "core/matrix.hpp"
#include "lattice/model.hpp"
#include "ninefold/observer.hpp"

namespace ninefold {

/// A basis function: the corner function `plus` less the corner function `minus`. The corner
/// function 3 t + i is (r - corner i) / (2 area) [1/m] on triangle t, and carries 1 A out of it
/// across the facing edge. A half function, on an edge that other parts share, has no `minus`.
struct Function {
  static constexpr int none = -1;
  int plus = none, minus = none;
};

/// The paper numbers a template's places 1 to 9, with y fastest.
inline constexpr int cell_place = 5;
/// The step from the cell to a place.
constexpr Site side_of(int place) { return {(place - 1) / 3 - 1, (place - 1) % 3 - 1}; }

/// Triangles that repeat: a cell, a side margin, a corner margin or a whole body.
struct Component {
  int array = 0;
  int place = cell_place;
  Mesh mesh;  ///< [m], as it would stand at site (0, 0)
  Bounds bounds;
  Metal metal;
  std::vector<Function> functions;  ///< the whole ones, then the halves
  int whole_count = 0;

  int first_part = 0, part_count = 0;  ///< its parts are consecutive, x fastest
  Site lower, extent;                  ///< the rectangle of sites that holds them
  std::vector<int> part_grid;          ///< the part at each of these sites, or -1

  [[nodiscard]] bool is_cell() const { return place == cell_place; }
  [[nodiscard]] Index size() const { return std::ssize(functions); }
  /// The part at a site, or -1.
  [[nodiscard]] int part_at(Site site) const {
    const Site at = site - lower;
    const bool inside = at.x >= 0 && at.y >= 0 && at.x < extent.x && at.y < extent.y;
    return inside ? part_grid[at.x + extent.x * at.y] : -1;
  }
};

/// A component at a site: its mesh moved by `lattice.offset(site)`.
struct Part {
  int component = 0;
  Site site;
  Index first = 0;  ///< coefficient of its first function
};

/// A delta gap. Its current is the sum of weight times coefficient, and a source of V volts in it
/// adds V times weight to each of those voltages.
struct Gap {
  struct Term {
    Index coefficient;
    double weight;
  };
  std::vector<Term> terms;
  Load load;
  std::string name;
  int array = 0;
  Site cell;      ///< in its array, from (0, 0)
  int index = 0;  ///< among the ports of its kind of cell, from 0
  Vec3 position;  ///< [m], its middle
  int edges = 0;
};

/// All arrays, cut into parts and joined again.
///
/// Currents [A] and voltages [V] are matrices with a row for each excitation and a column for each
/// coefficient: the functions of every part, part after part. The currents of a joint's halves sum
/// to zero; adding one number to all their voltages changes nothing.
struct Structure {
  Lattice lattice;
  double tolerance_m = 0;  ///< vertices this close coincide
  std::vector<Component> components;
  std::vector<Part> parts;
  /// The coefficients of the halves that meet in an edge, rising. Each half is in one joint, alone
  /// where the metal ends.
  std::vector<std::vector<Index>> joints;
  std::vector<Gap> ports;  ///< the numbered gaps, in their order
  std::vector<Gap> loads;  ///< the others
  Index coefficients = 0;

  /// RWG functions of the welded mesh.
  [[nodiscard]] Index unknowns() const { return coefficients - std::ssize(joints); }
  [[nodiscard]] const Component& component_of(const Part& part) const {
    return components[part.component];
  }
  /// The part that a coefficient belongs to.
  [[nodiscard]] int part_of(Index coefficient) const;
};

/// Throws InputError for walls that do not match, parts that share a triangle, a port on no edge,
/// lattices that differ, or more than `max_cells` cells in all.
[[nodiscard]] Structure build_structure(const Model& model, Observer& observer);

/// Adds a component, and a part of it at each of the `sites`, which run x fastest.
void add_parts(Structure& structure, Component component, const std::vector<Site>& sites);

/// The coefficients that stand for the unknowns of the welded mesh: all but each joint's first.
[[nodiscard]] std::vector<Index> unknown_coefficients(const Structure& structure);

/// Sets the current of each joint's first half from the others'. This is the map P.
void close_joints(const Structure& structure, MatrixView currents);

/// Refers each joint's voltages to its first half, which becomes zero. This is P^T.
void fold_joints(const Structure& structure, MatrixView voltages);

/// The current through a gap, for one row of `currents`.
[[nodiscard]] Complex gap_current(const Gap& gap, ConstMatrixView currents, Index row);

}  // namespace ninefold
