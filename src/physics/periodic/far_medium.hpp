#pragma once

#include "physics/periodic/windowed_sum.hpp"

namespace ninefold {

/// FarCopies in one medium of a structure with bodies. Its weights have the terms of PointKernels
/// for the electric current, and below them the same for the magnetic one.
///
/// With the potentials A = Int G f and F = Int G m of an electric function f and a magnetic one m,
/// and with q = div / k0, the part of Z that tests them with f' and m' is j eta0 times
///   k0 mu (f' . A - q(f') q(A) / n^2) + m' . curl A   and
///   k0 eps (m' . F - q(m') q(F) / n^2) + f' . curl F,
/// for the medium's index n. The curl is that of the potentials' interpolant on the grid.
class FarMedium {
 public:
  /// The cell must outlive this. `k` is that of free space.
  FarMedium(const Structure& cell, int medium, const NearCopies& near, double k, double accuracy);
  FarMedium(const FarMedium&) = delete;
  FarMedium& operator=(const FarMedium&) = delete;

  [[nodiscard]] static SourceGrids grid_of(const Structure& cell, int medium,
                                           const NearCopies& near, double k, double accuracy);

  /// Of its weights.
  [[nodiscard]] Index rows() const { return Index{2} * PointKernels::terms * grid_.size(); }
  void find_weights(View<double> weights) const;
  void add_impedances(View<const double> weights, Vec3 bloch, Matrix& z) const;
  /// For the air.
  void add_reception(Direction from, MatrixView voltages) const;

 private:
  /// From a row for each source, with the terms x, y and z at each point, to the same of the curl.
  [[nodiscard]] Matrix curl(const Matrix& potentials) const;

  Lattice lattice_;
  int medium_;
  Body material_;
  double k_;
  Regions regions_;  ///< the ground alone, if there is one
  SourceGrids grid_;
  WindowedSum sum_;
};

}  // namespace ninefold
