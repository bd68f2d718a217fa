#pragma once

#include <string>
#include <vector>

#include "basis/basis_space.hpp"
#include "lattice/model.hpp"
#include "ninefold/observer.hpp"

namespace ninefold {

/// A template's regions, the cell and its margins, have the paper's numbers: 1 to 9, y fastest.
inline constexpr int cell_region = 5;
/// The step from the cell to a region.
constexpr Site side_of(int region) { return {(region - 1) / 3 - 1, (region - 1) % 3 - 1}; }

/// Triangles that repeat: a cell, a side margin, a corner margin or a whole body.
struct Component {
  int array = 0;
  int region = cell_region;
  Mesh mesh;  ///< [m], as it would stand at site (0, 0)
  Bounds bounds;
  Metal metal;
  BasisSpace basis;
  int source = 0;                     ///< its template, of ArraySpec::meshes
  std::vector<int> source_triangles;  ///< for each of its triangles, the template's

  int first_part = 0, part_count = 0;  ///< its parts are consecutive, x fastest
  Site lower, extent;                  ///< the rectangle of sites that holds them
  std::vector<int> part_grid;          ///< the part at each of these sites, or -1

  [[nodiscard]] bool is_cell() const { return region == cell_region; }
  [[nodiscard]] Index size() const { return std::ssize(basis.functions); }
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

/// A port or a load in the array.
struct Gap {
  std::vector<GapTerm> terms;
  Load load;
  std::string name;
  int array = 0;
  Site cell;            ///< in its array, from (0, 0)
  int index = 0;        ///< among the ports of its kind of cell, from 0
  Vec3 position;        ///< [m], its middle
  int edges = 0;        ///< of a delta gap
  double length_m = 0;  ///< of a finite one
};

/// An infinite array is one cell, whose joints and gaps reach into its neighbours. These are the
/// steps to the neighbour that each half and each term lies in.
struct Periodicity {
  std::vector<std::vector<Site>> joints;  ///< as DofMap::joints
  std::vector<std::vector<Site>> gaps;    ///< as the terms of Structure::gaps
};

/// All arrays, cut into parts and joined again. The coefficients run part after part.
struct Structure {
  Lattice lattice;
  double tolerance_m = 0;  ///< vertices this close coincide
  Stack stack;
  std::vector<Component> components;
  std::vector<Part> parts;
  DofMap dofs;
  std::vector<Gap> ports;                  ///< the numbered gaps, in their order
  std::vector<Gap> loads;                  ///< the others
  std::optional<Periodicity> periodicity;  ///< of an infinite array, whose parts share one site
  [[nodiscard]] Index coefficients() const { return dofs.coefficients; }
  /// RWG functions of the welded mesh.
  [[nodiscard]] Index unknowns() const { return coefficients() - std::ssize(dofs.joints); }
  [[nodiscard]] const Component& component_of(const Part& part) const {
    return components[part.component];
  }
  /// For an edge of a component's mesh.
  [[nodiscard]] bool is_on_ground(const Mesh& mesh, std::array<int, 2> ends) const {
    return stack.has_ground &&
           std::max(mesh.vertices[ends[0]].z, mesh.vertices[ends[1]].z) <= 1e-3 * tolerance_m;
  }
  /// The part that a coefficient belongs to.
  [[nodiscard]] int part_of(Index coefficient) const;
  /// What a coefficient multiplies.
  struct Location {
    int part, component, function;
  };
  [[nodiscard]] Location locate(Index coefficient) const;
  /// The ports, then the loads.
  [[nodiscard]] std::vector<const Gap*> gaps() const;
  /// Sets each part's first coefficient, and their number, from the components' functions.
  void number_coefficients();
};

/// Throws InputError for walls that do not match, parts that share a triangle, a port on no edge,
/// lattices that differ, or more than `max_cells` cells in all.
[[nodiscard]] Structure build_structure(const Model& model, Observer& observer);

/// Of a part, or of all, where they stand.
[[nodiscard]] Bounds bounds_of(const Structure& structure, const Part& part);
[[nodiscard]] Bounds bounds_of(const Structure& structure);

/// Adds a component, and a part of it at each of the `sites`, which run x fastest.
void add_parts(Structure& structure, Component component, const std::vector<Site>& sites);

/// The current [A] of each corner function of a part, for one row of `currents`.
[[nodiscard]] std::vector<Complex> corner_currents(const Structure& structure, const Part& part,
                                                   ConstMatrixView currents, Index row);

/// The current through a gap, for one row of `currents`.
template <class T>
[[nodiscard]] Complex gap_current(const Gap& gap, View<T> currents, Index row) {
  Complex current = 0;
  for (const auto& [coefficient, weight] : gap.terms)
    current += weight * Complex(currents(row, coefficient));
  return current;
}
[[nodiscard]] inline Complex gap_current(const Gap& gap, const Matrix& currents, Index row) {
  return gap_current(gap, currents.view(), row);
}

}  // namespace ninefold
