#pragma once

#include "lattice/structure.hpp"

namespace ninefold {

/// A component as one medium sees it: the triangles that border the medium, and the distinct RWG
/// functions that its electric and magnetic currents there are made of.
struct SheetShapes {
  /// A function of the whole component has `weight` times a shape.
  struct Use {
    int function, shape;
    double weight;
  };

  int medium;
  Component shapes;  ///< only its mesh, bounds and basis are set
  std::vector<Use> electric, magnetic;
  std::vector<bool> is_magnetic;  ///< for each triangle, whether it carries a magnetic current

  SheetShapes(const Component& component, const Sheet& sheet);
};

}  // namespace ninefold
