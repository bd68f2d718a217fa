#pragma once

#include <memory>

#include "analysis/figures.hpp"
#include "core/linear_operator.hpp"
#include "strategy/periodic/cell_answer.hpp"
#include "strategy/periodic/near_block_sweep.hpp"

/// The power that each dielectric body takes in: Re(x^H Z_m x) / 2, for its medium's part Z_m of
/// the matrix. These, the radiated power and the other losses add up to what the sources give. So
/// the body whose part is dearest to integrate can be left undefined, for `Losses::close`.
///
/// Exact currents have no field outside their medium. What those of a mesh radiate there is part of
/// this power, and is all of it for a lossless body: the mesh's leak.
namespace ninefold {

/// In a finite array at one frequency.
class BodyLosses {
 public:
  /// The structure must outlive this. Where the balance `can_close`, a large body is left to it.
  BodyLosses(const Structure& structure, double frequency_hz, double tolerance, bool can_close);
  ~BodyLosses();

  /// Sets `bodies_w` of the losses of each row of currents.
  void find(ConstMatrixView currents, std::span<Losses> losses) const;

 private:
  std::vector<std::unique_ptr<LinearOperator>> products_;  ///< by each Z_m, or null
};

/// In a cell of an infinite array at one frequency. One body is always left to the balance.
class CellBodyLosses {
 public:
  /// The cell must outlive this. `points` is how many there will be.
  CellBodyLosses(const Structure& cell, double frequency_hz, double tolerance, Index points);
  ~CellBodyLosses();

  [[nodiscard]] bool needs_currents() const { return parts_.size() > 1; }
  /// Sets `bodies_w` of the losses of each drive, from a row of currents for each.
  void find(const CellPoint& point, ConstMatrixView currents, std::span<Losses> losses) const;

 private:
  struct Part;
  std::vector<std::unique_ptr<Part>> parts_;  ///< of each body, or null
};

/// Warns of each lossless body that takes much of the power [W] that enters the structure.
void warn_of_leaks(const Stack& stack, const Losses& losses, double entering_w, Observer& observer);

}  // namespace ninefold
