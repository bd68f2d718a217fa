#pragma once

#include <vector>

#include "lattice/structure.hpp"

/// The steps of `build_structure`, in their order.
namespace ninefold {

/// A structure under construction, and what only the construction needs.
struct Draft {
  const Model& model;
  Structure structure;
  std::vector<Site> origins;                  ///< for each array, the site of its first cell
  std::vector<std::vector<BasisEdge>> edges;  ///< for each component
  std::vector<int> source_mesh;               ///< for each component, of ArraySpec::meshes
};

/// Cuts the templates into components and puts their parts on one lattice.
void place_parts(Draft& draft);

/// Finds the edges that parts share, makes the functions and joins the halves.
void join_parts(Draft& draft);

/// Finds the edges of every cell's ports.
void place_gaps(Draft& draft, Observer& observer);

}  // namespace ninefold
