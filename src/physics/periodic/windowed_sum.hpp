#pragma once

#include <functional>

#include "physics/layers/sommerfeld.hpp"
#include "physics/periodic/floquet.hpp"
#include "physics/periodic/near_copies.hpp"
#include "physics/source_grids.hpp"

namespace ninefold {

/// The Fourier transforms along x and y of the kernels of a Green function.
struct Spectrum {
  const Regions* regions;
  double k;  ///< of the branch point; no pole lies beyond `most_index` of the regions times this
  int kernels;
  /// At a transverse wavenumber, one column: the kernels of each source height, for each field
  /// height, for each pair.
  std::function<void(Complex s, std::span<const HeightPair>, Complex* column)> write;
};

/// A Green function G between the points of some grids, summed over an infinite array's far copies.
///
/// A window W(s) of the transverse wavenumber keeps the poles and the branch point of G, and ends
/// soon after. What it leaves of G has died out before the nearest far copy. So the far copies'
/// field is the Floquet series of W G, which is short, less the near copies' W G, which no
/// direction changes.
class WindowedSum {
 public:
  /// The grids and the spectrum's regions must outlive this.
  WindowedSum(const Lattice& lattice, const NearCopies& near, const SourceGrids& grids,
              Spectrum spectrum, double accuracy);

  /// Sets each of the `kernels` that is not empty to its factor times
  /// Sum G(field + offset, source) exp(+j bloch . offset), with a row for each field point.
  void fill(Vec3 bloch, std::span<const Complex> factors, std::span<Matrix> kernels) const;
  /// A column for each mode, for each two grids in turn, the source's fastest. A mode at its onset
  /// is taken aside from it.
  [[nodiscard]] Matrix spectra(std::span<const FloquetMode> modes) const;

 private:
  /// Between two grids the field depends on the heights, and on the way from one point to the
  /// other. It is found at Chebyshev nodes of that way.
  struct Pair {
    const SourceGrids::Grid *field, *source;
    Index rows;  ///< of its spectra
    std::array<ChebyshevAxis, 2> ways;
    /// For each axis: a row for each node, and a column for each two points, the field's fastest.
    std::array<RealMatrix, 2> shares;
    std::vector<Matrix> near;  ///< W G of each copy; a column for each node
  };

  [[nodiscard]] double window(double s) const;
  void add_near(Pair& pair, const HeightPair& heights) const;
  /// The Floquet series at a pair's nodes, from its rows of the windowed spectra.
  [[nodiscard]] Matrix series(const Pair& pair, ConstMatrixView spectra,
                              std::span<const FloquetMode> modes, Vec3 bloch) const;
  static void spread(const Pair& pair, const Matrix& values, std::span<const Complex> factors,
                     std::span<Matrix> kernels);

  Lattice lattice_;
  Spectrum spectrum_;
  std::vector<Site> copies_;  ///< the near ones, all round
  std::vector<Pair> pairs_;
  std::vector<HeightPair> heights_;  ///< of each pair
  double far_m_ = 0;                 ///< the longest way to a near copy
  double window_from_ = 0, window_to_ = 0, window_power_ = 0;
};

/// Throws InputError if the grids have too many points.
[[nodiscard]] SourceGrids within_limit(SourceGrids grids);

}  // namespace ninefold
