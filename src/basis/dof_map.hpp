#pragma once

#include <span>
#include <unordered_map>
#include <vector>

#include "core/matrix.hpp"

namespace ninefold {

/// An entry of a gap's vector g. The gap's current is g^T x, and a source of V volts in it adds V g
/// to the voltages.
struct GapTerm {
  Index coefficient;
  double weight;
};

/// A function of the welded mesh, a column of P: one coefficient's function, less another's across
/// a joint.
struct Unknown {
  static constexpr Index none = -1;
  Index plus = none, minus = none;
};

/// The sparse map P from the unknowns of the welded mesh to the coefficients of all parts'
/// functions, halves included: Z = P^T Z_half P.
///
/// Currents [A] and voltages [V] are matrices with a row for each excitation and a column for each
/// coefficient. Currents are *closed*: those of a joint's halves sum to zero. One number may be
/// added to the voltages of all of a joint's halves; they are *folded* if the first is zero.
struct DofMap {
  Index coefficients = 0;
  /// The coefficients of the halves that meet in an edge, rising. Each half is in one joint, alone
  /// where the metal ends.
  std::vector<std::vector<Index>> joints;

  /// One for each coefficient but a joint's first, rising.
  [[nodiscard]] std::vector<Unknown> unknowns() const;
  /// For each coefficient, its joint or null.
  [[nodiscard]] std::vector<const std::vector<Index>*> joint_table() const;
  /// P: sets the current of each joint's first half from the others'.
  void close(MatrixView currents) const;
  /// P^T: refers each joint's voltages to its first half.
  template <class T>
  void fold(View<T> voltages) const;
};

/// Some columns of P, by row: for a coefficient, the index of each unknown that has it, and its
/// sign.
using UnknownsByCoefficient = std::unordered_multimap<Index, GapTerm>;
[[nodiscard]] UnknownsByCoefficient unknowns_by_coefficient(std::span<const Unknown> unknowns);

/// P^T g: a gap's terms on those unknowns. Terms on the same one add up.
[[nodiscard]] std::vector<GapTerm> weights_on(const UnknownsByCoefficient& unknowns,
                                              std::span<const GapTerm> terms);

}  // namespace ninefold
