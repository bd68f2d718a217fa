#pragma once

#include "physics/periodic/windowed_sum.hpp"
#include "physics/source_grids.hpp"

namespace ninefold {

/// FarCopies of metal in free space, over a ground or in layers. Its weights have the terms of
/// PointKernels.
class FarStack {
 public:
  /// The cell must outlive this.
  FarStack(const Structure& cell, const NearCopies& near, double k, double accuracy);
  FarStack(const FarStack&) = delete;
  FarStack& operator=(const FarStack&) = delete;

  /// The strata must outlive them.
  [[nodiscard]] static SourceGrids grids_of(const Structure& cell, const Strata& strata,
                                            const NearCopies& near, double k, double accuracy);

  [[nodiscard]] RealMatrix weights() const { return grids_.points().weights; }
  [[nodiscard]] Matrix impedances(const RealMatrix& weights, Vec3 bloch) const;
  [[nodiscard]] Matrix reception(Direction from) const;
  [[nodiscard]] std::vector<double> trapped_power(ConstMatrixView moments, Vec3 bloch) const;

 private:
  const Structure& cell_;
  double k_;
  Strata strata_;
  SourceGrids grids_;
  std::vector<Vec3> points_;
  WindowedSum sum_;
};

}  // namespace ninefold
