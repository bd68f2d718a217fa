#pragma once

#include "solvers/reduced/characteristic_basis.hpp"

namespace ninefold {

/// Products with Z B and its transpose, for the full matrix Z and a characteristic basis B. The
/// near blocks of a fine mesh are most of a product with Z, and times B they are far smaller.
class MixedProduct {
 public:
  /// Both must outlive this. With `is_exact_nearby`, the near blocks are multiplied in double
  /// precision whatever the system's is, so that they keep a graded mesh's weak loops.
  MixedProduct(const System& full, const CharacteristicBasis& basis, bool is_exact_nearby = false);

  /// Z B y: the full structure's voltages, for reduced currents.
  [[nodiscard]] Matrix of_reduced(ConstMatrixView currents) const;
  /// B^T Z x: the reduced structure's voltages, for full currents. Later tiers count as zero.
  [[nodiscard]] Matrix of_full(ConstMatrixView currents, int last_tier = far_tier) const;

 private:
  /// A coupling's block times the basis of its column, and where that occurs.
  struct NearBlock {
    Matrix entries;
    std::vector<Index> rows;     ///< the first coefficients of parts of the full structure
    std::vector<Index> columns;  ///< and of the reduced one
  };

  /// Of those that are left to the full system.
  [[nodiscard]] int first_tier() const { return near_.empty() ? 0 : 1; }

  const System& full_;
  const CharacteristicBasis& basis_;
  std::vector<NearBlock> near_;  ///< none where the product with Z is quicker
};

}  // namespace ninefold
