#pragma once

#include "physics/periodic/far_copies.hpp"
#include "strategy/periodic/cell_answer.hpp"
#include "strategy/periodic/kept_factors.hpp"

namespace ninefold {

/// The blocks [ohm] of a whole cell with each of NearCopies::offsets.
using NearBlocks = std::vector<Matrix>;

/// B^T block B of each.
[[nodiscard]] NearBlocks projected(const NearBlocks& near, const RealMatrix& basis);

/// The equations of an infinite array's cell at one frequency, for any direction:
///   Z = Sum block(offset) exp(+j bloch . offset) + that of the far copies.
/// Halves are joined, and gaps closed, across the cell with the Bloch phase.
class CellSystem {
 public:
  /// With every function. The arguments must outlive this.
  CellSystem(const Structure& cell, double frequency_hz, const NearCopies& copies,
             const NearBlocks& near, const FarCopies& far);
  /// With the columns of a real basis in their place. Its first are the halves, joint after joint.
  /// Being real, it keeps reciprocity and the balance of power.
  /// `near` is `projected` on it.
  [[nodiscard]] CellSystem in_basis(const RealMatrix& basis, NearBlocks near) const;

  /// Its Z, without joints and gaps.
  [[nodiscard]] Matrix impedances(const CellPoint& point) const;
  /// With as many of the functions as `z` has. Without `factors` it takes its own LU.
  [[nodiscard]] CellAnswer solve(const CellPoint& point, Matrix z,
                                 KeptFactors* factors = nullptr) const;

 private:
  /// A function of this cell or of a neighbour, times a weight.
  struct Term {
    Index function;
    Site step;
    double weight = 1;
  };
  using Terms = std::vector<Term>;
  class Solve;

  const Structure* cell_;
  double frequency_hz_;
  const NearCopies* copies_;
  const FarCopies* far_;
  std::shared_ptr<const NearBlocks> near_;
  std::shared_ptr<const RealMatrix> weights_;
  std::vector<Terms> joints_, gaps_;
};

}  // namespace ninefold
