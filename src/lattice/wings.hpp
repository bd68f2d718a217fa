#pragma once

#include <functional>
#include <unordered_map>

#include "lattice/builder.hpp"

namespace ninefold {

/// One of the triangles on an edge of the welded mesh.
struct Wing {
  int part;
  int corner;  ///< of the part's component: the one that faces the edge

  auto operator<=>(const Wing&) const = default;
};

/// Walks the welded mesh's metal, across the walls too, without building it.
class Wings {
 public:
  /// The draft must have its joints, and outlive this.
  explicit Wings(const Draft& draft);

  /// All on the same edge, in an order that does not depend on which is given.
  [[nodiscard]] std::vector<Wing> beside(Wing wing) const;
  [[nodiscard]] bool is_grounded(Wing wing) const { return edge_of(wing).is_grounded; }
  /// The wing's apex, then the two ends of its edge, where they stand in the array.
  [[nodiscard]] Triangle triangle(Wing wing) const;
  /// The cosine between a unit vector and the way from the edge into the wing.
  [[nodiscard]] double squareness(Wing wing, Vec3 direction) const;
  /// The wings that current can reach from `start` by circling one `end` of its edge, if it neither
  /// enters nor leaves a triangle through a wing that `is_cut`. `start` must be cut.
  [[nodiscard]] std::vector<Wing> fan(Wing start, Vec3 end,
                                      const std::function<bool(Wing)>& is_cut) const;
  /// Adds the current that flows from the edge into the wing, times `weight`.
  void add_current(Wing wing, double weight, Gap& gap) const;
  [[nodiscard]] Face face(Wing wing) const {
    return structure_.component_of(structure_.parts[wing.part]).mesh.face(wing.corner / 3);
  }

 private:
  [[nodiscard]] const BasisEdge& edge_of(Wing wing) const {
    return *facing_[structure_.parts[wing.part].component][wing.corner];
  }

  const Draft& draft_;
  const Structure& structure_;
  /// By the coefficient of a shared edge's first half.
  std::unordered_map<Index, const std::vector<Draft::PartEdge>*> seam_of_;
  std::vector<std::vector<CornerTerm>> terms_;  ///< of each component's metal, by rising corner
  std::vector<std::vector<const BasisEdge*>> facing_;  ///< for each component and corner
};

}  // namespace ninefold
