#pragma once

#include "physics/layers/sommerfeld.hpp"
#include "physics/periodic/floquet.hpp"
#include "physics/periodic/near_copies.hpp"
#include "physics/source_grids.hpp"

namespace ninefold {

/// The field within an infinite array's cell of all its copies but the near ones, at one frequency.
/// It is smooth, so the points of SourceGrids stand for the functions.
///
/// A window W(s) of the transverse wavenumber keeps the poles and the branch point of the stack's
/// Green function G, and ends soon after. What it leaves of G has died out before the nearest far
/// copy. So the far copies' field is the Floquet series of W G, which is short, less the near
/// copies' W G, which no direction changes. This serves free space, a ground and layers alike.
class FarCopies {
 public:
  /// The cell must outlive this. Throws InputError if the grids would have too many points.
  FarCopies(const Structure& cell, const NearCopies& near, double k, double accuracy);
  FarCopies(const FarCopies&) = delete;
  FarCopies& operator=(const FarCopies&) = delete;

  /// Their product with currents is the `moments` below.
  [[nodiscard]] const RealMatrix& weights() const { return points_.weights; }
  /// The far copies' part of Z [ohm], between functions with these weights.
  [[nodiscard]] Matrix impedances(const RealMatrix& weights, Vec3 bloch) const;

  /// Times the moments, the voltages of a wave of 1 V/m that arrives from a direction: a column for
  /// theta and one for phi.
  [[nodiscard]] Matrix reception(Direction from) const;
  /// The power [W] that each column of moments loses in modes that the layers trap.
  [[nodiscard]] std::vector<double> trapped_power(ConstMatrixView moments, Vec3 bloch) const;

 private:
  /// Between two grids the field depends on the heights, and on the way from one point to the
  /// other. It is found at Chebyshev nodes of that way.
  struct Pair {
    const SourceGrids::Grid *field, *source;
    std::array<ChebyshevAxis, 2> ways;
    /// For each axis: a row for each node, and a column for each two points, the field's fastest.
    std::array<RealMatrix, 2> shares;
    std::vector<Matrix> near;  ///< W G of each copy; a column for each node
  };

  [[nodiscard]] double window(double s) const;
  void add_near(Pair& pair, const HeightPair& heights) const;
  /// A column for each mode.
  [[nodiscard]] Matrix spectra(std::span<const FloquetMode> modes) const;
  /// The Floquet series at a pair's nodes, from its rows of the windowed spectra.
  [[nodiscard]] Matrix series(const Pair& pair, ConstMatrixView spectra,
                              std::span<const FloquetMode> modes, Vec3 bloch) const;
  void spread(const Pair& pair, const Matrix& values, std::vector<Matrix>& kernels) const;

  const Structure& cell_;
  double k_;
  Strata strata_;
  SourceGrids grids_;
  EquivalentPoints points_;
  std::vector<Site> copies_;  ///< the near ones, all round
  std::vector<Pair> pairs_;
  std::vector<HeightPair> heights_;  ///< of each pair
  double far_m_ = 0;                 ///< the longest way to a near copy
  double window_from_ = 0, window_to_ = 0, window_power_ = 0;
};

/// The grids of FarCopies. The strata must outlive them.
[[nodiscard]] SourceGrids cell_grids(const Structure& cell, const Strata& strata,
                                     const NearCopies& near, double k, double accuracy);

}  // namespace ninefold
