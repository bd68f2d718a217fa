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
  /// An edge of a part's component.
  struct PartEdge {
    int part, edge;
  };
  std::vector<std::vector<PartEdge>> seams;  ///< the shared edges that are one in the welded mesh
  /// The `where` of each delta gap that was found to lie in metal between two media.
  std::vector<std::string> gaps_between_media;

  [[nodiscard]] const BasisEdge& edge_of(PartEdge own) const {
    return edges[structure.parts[own.part].component][own.edge];
  }
  /// A point of a component, where it stands in its template.
  [[nodiscard]] std::string describe(int component, Vec3 point) const {
    const Component& own = structure.components[component];
    return model.describe(point - model.arrays[own.array].position +
                          structure.lattice.offset(side_of(own.region) + origins[own.array]));
  }
};

/// Cuts the templates into components and puts their parts on one lattice.
void place_parts(Draft& draft);

/// Where each triangle lies in its template: (0, 0) is the cell, and -1 and 1 are its margins.
[[nodiscard]] std::vector<Site> sides_of(const ArraySpec& array, const TemplateMesh& source,
                                         double tolerance_m);

/// Finds the edges that parts share, and makes the components' functions.
void find_seams(Draft& draft);

/// Finds which bodies run through the walls. Throws InputError if the welded mesh leaves one open.
void trace_bodies(Draft& draft);

/// Numbers the coefficients and joins the halves.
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
