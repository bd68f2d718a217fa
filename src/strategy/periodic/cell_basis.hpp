#pragma once

#include "lattice/structure.hpp"

namespace ninefold {

/// Orthonormal real currents of an infinite array's cell: each half alone, so that any phase can
/// join them, and then what some solutions have of the whole functions.
class CellBasis {
 public:
  explicit CellBasis(const Structure& cell);

  [[nodiscard]] const RealMatrix& columns() const { return columns_; }
  [[nodiscard]] Index size() const { return columns_.cols(); }
  [[nodiscard]] bool has_solutions() const { return size() > std::ssize(halves_); }

  /// Adds what it lacks of each column's real and imaginary part.
  void add(ConstMatrixView currents);
  /// Keeps the first so many columns.
  void shrink(Index size) { columns_ = RealMatrix(columns_.view().columns(0, size)); }
  /// From currents in its first columns to those of the functions.
  [[nodiscard]] Matrix expand(ConstMatrixView currents) const;

 private:
  std::vector<Index> halves_;
  RealMatrix columns_;
};

}  // namespace ninefold
