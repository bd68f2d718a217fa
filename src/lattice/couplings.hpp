#pragma once

#include <functional>

#include "lattice/structure.hpp"

namespace ninefold {

/// Two components at a distance on the lattice. Every pair of parts so placed has the same block.
struct Coupling {
  int row = 0, column = 0;  ///< components
  Site offset;              ///< the row part's site less the column part's

  /// The coupling whose block is the transpose.
  [[nodiscard]] Coupling reversed() const { return {column, row, -offset}; }
  /// True for one of a coupling and its reverse.
  [[nodiscard]] bool is_stored() const { return row != column ? row < column : offset >= Site{}; }
  [[nodiscard]] bool is_self() const { return row == column && offset == Site{}; }
};

/// The rectangle of all offsets from parts of `column` to parts of `row`.
struct OffsetRange {
  Site lower, extent;

  OffsetRange(const Component& row, const Component& column)
      : lower(row.lower - column.lower - column.extent + Site{1, 1}),
        extent(row.extent + column.extent - Site{1, 1}) {}

  [[nodiscard]] Index size() const { return Index{extent.x} * extent.y; }
  [[nodiscard]] Index index(Site offset) const {
    return offset.x - lower.x + Index{extent.x} * (offset.y - lower.y);
  }
  [[nodiscard]] Site offset(Index index) const {
    return lower + Site{static_cast<int>(index % extent.x), static_cast<int>(index / extent.x)};
  }
};

/// Visits each stored coupling that some pair of parts has, pair of components by pair.
void for_each_coupling(const Structure& structure,
                       const std::function<void(const Coupling&)>& visit);

/// Calls visit(row part, column part) for each pair of parts with this coupling.
void for_each_occurrence(const Structure& structure, const Coupling& coupling,
                         const std::function<void(int, int)>& visit);

/// Distance [m] between the bounding boxes of the two.
[[nodiscard]] double separation(const Structure& structure, const Coupling& coupling);

}  // namespace ninefold
