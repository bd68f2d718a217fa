#pragma once

#include "physics/periodic/chebyshev_box.hpp"
#include "physics/periodic/windowed_sum.hpp"

namespace ninefold {

/// FarCopies in one medium of a structure with bodies. Its weights are on a ChebyshevBox round the
/// medium's faces: the terms of PointKernels for the electric current, and below them the same for
/// the magnetic one.
///
/// With the potentials A = Int G f and F = Int G m of an electric function f and a magnetic one m,
/// and with q = div / k0, the part of Z that tests them with f' and m' is j eta0 times
///   k0 mu (f' . A - q(f') q(A) / n^2) + m' . curl A   and
///   k0 eps (m' . F - q(m') q(F) / n^2) + f' . curl F,
/// for the medium's index n.
class FarMedium {
 public:
  /// The cell must outlive this. `k` is that of free space.
  FarMedium(const Structure& cell, int medium, const NearCopies& near, double k, double accuracy);
  FarMedium(const FarMedium&) = delete;
  FarMedium& operator=(const FarMedium&) = delete;

  [[nodiscard]] static ChebyshevBox box_of(const Structure& cell, int medium,
                                           const NearCopies& near, double k, double accuracy);

  /// Of its weights.
  [[nodiscard]] Index rows() const { return Index{2} * PointKernels::terms * box_.size(); }
  void find_weights(View<double> weights) const;
  void add_impedances(View<const double> weights, Vec3 bloch, Matrix& z) const;
  /// For the air.
  void add_reception(Direction from, MatrixView voltages) const;

 private:
  [[nodiscard]] Separations separations(const NearCopies& near, double accuracy) const;
  /// The coefficients of G between the box's terms. Above a ground, those of G less its image and
  /// of G plus its image.
  [[nodiscard]] std::vector<Matrix> kernels(Vec3 bloch) const;
  /// Fills their blocks for two degrees along z, from a column of values at the level ways' nodes.
  void spread(const Complex* values, int field_z, int source_z, Matrix& kernel) const;

  const Structure& cell_;
  int medium_;
  Body material_;
  double k_;
  Regions regions_;  ///< the ground alone, if there is one
  ChebyshevBox box_;
  std::vector<Way> heights_;  ///< from the source, and from any image of it
  WindowedSum sum_;
  /// The ways' shares, with a column for each two degrees in place of each two points.
  std::array<RealMatrix, 2> level_shares_;
  std::vector<RealMatrix> height_shares_;  ///< of each kernel, for all `heights_`
};

}  // namespace ninefold
