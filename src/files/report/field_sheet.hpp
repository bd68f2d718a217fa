#pragma once

#include "case/field_points.hpp"
#include "files/report/packing.hpp"

namespace ninefold::report {

/// What the page draws of a near field: a curve, or a map. Of a box it takes the middle plane
/// across the axis with the fewest samples.
struct FieldSheet {
  /// Takes at most about `most` points, and says in `notes` if that is not all.
  FieldSheet(const FieldPoints& asked, Index most, std::vector<std::string>& notes);

  /// `fields` is a row from NearField.
  [[nodiscard]] Json values(ConstMatrixView fields) const;

  Json layout;
  std::vector<Index> points;  ///< with the map's second axis running fastest
};

}  // namespace ninefold::report
