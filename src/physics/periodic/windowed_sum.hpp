#pragma once

#include <functional>

#include "physics/layers/sommerfeld.hpp"
#include "physics/periodic/floquet.hpp"
#include "physics/periodic/near_copies.hpp"
#include "quadrature/chebyshev.hpp"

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

/// The way along one axis from source points to field points, and Chebyshev nodes of it.
struct Way {
  ChebyshevAxis axis;
  RealMatrix
      shares;  ///< a row for each node, and a column for each two points, the field's fastest

  /// In a unit of `unit_m`, for the far copies' field with wavenumbers of up to `k`.
  Way(std::span<const double> field, std::span<const double> source, double unit_m,
      const NearCopies& near, double k, double accuracy);
};

/// Where a Green function is wanted: between some heights, at the nodes of a way along each lattice
/// vector.
struct Separations {
  HeightPair heights;
  std::array<Way, 2> ways;
};

/// A Green function G at some Separations, summed over an infinite array's far copies.
///
/// A window W(s) of the transverse wavenumber keeps the poles and the branch point of G, and ends
/// soon after. What it leaves of G has died out before the nearest far copy. So the far copies'
/// field is the Floquet series of W G, which is short, less the near copies' W G, which no
/// direction changes.
class WindowedSum {
 public:
  /// The spectrum's regions must outlive this.
  WindowedSum(const Lattice& lattice, const NearCopies& near, std::vector<Separations> sets,
              Spectrum spectrum, double accuracy);

  [[nodiscard]] const Separations& operator[](Index set) const { return sets_[set]; }
  /// Visits Sum G(field + offset, source) exp(+j bloch . offset) of each set. It has the rows of
  /// the spectrum, and a column for each two nodes of the ways, the first way's fastest.
  void visit(Vec3 bloch, const std::function<void(Index set, const Matrix&)>& use) const;
  /// A column for each mode. One at its onset is taken aside from it.
  [[nodiscard]] Matrix spectra(std::span<const FloquetMode> modes) const;

 private:
  [[nodiscard]] Index rows(const HeightPair& heights) const {
    return spectrum_.kernels * std::ssize(heights.field.z) * std::ssize(heights.source.z);
  }
  [[nodiscard]] double window(double s) const;
  /// W G of each near copy.
  [[nodiscard]] std::vector<Matrix> near_fields(const Separations& set) const;
  /// The Floquet series, from the set's rows of the windowed spectra.
  [[nodiscard]] Matrix series(const Separations& set, ConstMatrixView spectra,
                              std::span<const FloquetMode> modes, Vec3 bloch) const;

  Lattice lattice_;
  Spectrum spectrum_;
  std::vector<Site> copies_;  ///< the near ones, all round
  std::vector<Separations> sets_;
  std::vector<HeightPair> heights_;        ///< of each set
  std::vector<std::vector<Matrix>> near_;  ///< likewise
  double far_m_ = 0;                       ///< the longest way to a near copy
  double window_from_ = 0, window_to_ = 0, window_power_ = 0;
};

/// Throws InputError if the far copies' field takes too many points, or terms.
void require_few_points(Index points);

}  // namespace ninefold
