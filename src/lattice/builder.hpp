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
};

/// Cuts the templates into components and puts their parts on one lattice.
void place_parts(Draft& draft);

/// Where each triangle lies in its template: (0, 0) is the cell, and -1 and 1 are its margins.
[[nodiscard]] std::vector<Site> sides_of(const ArraySpec& array, const TemplateMesh& source,
                                         double tolerance_m);

/// Finds the edges that parts share, makes the functions and joins the halves.
void join_parts(Draft& draft);

class FiniteGaps;
/// Gives every cell its ports and loads.
void place_gaps(Draft& draft, FiniteGaps& finite_gaps, Observer& observer);

/// The middle cell of a draft that stands for an infinite array, with its Periodicity.
[[nodiscard]] Structure folded(const Draft& draft, Observer& observer);

/// The infinite arrays of the arrays' own cells. Each must have a lattice.
[[nodiscard]] Model infinite_twin(Model model);

/// For a gap beside which metal goes on at some `point`.
[[nodiscard]] std::string shorted_gap_warning(const PortSpec& spec, const std::string& point);

}  // namespace ninefold
