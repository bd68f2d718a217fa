#pragma once

#include "physics/expansion_weights.hpp"
#include "quadrature/chebyshev.hpp"

namespace ninefold {

/// Products of Chebyshev polynomials along the two lattice vectors and z, on a box. They are those
/// that the field of distant sources needs, with its first derivatives: about a fifth of the points
/// of a grid, since few have a high degree along more than one axis.
class ChebyshevBox {
 public:
  using Degrees = std::array<int, 3>;

  /// `box` is in the lattice's coordinates and z. The sources are from `distance_m` on, seen from
  /// above, and `k` is the size of their wavenumber. Throws InputError if the terms are too many.
  ChebyshevBox(const Bounds& box, const Lattice& lattice, double distance_m, double k,
               double accuracy);

  [[nodiscard]] Index size() const { return std::ssize(terms_); }
  /// Its nodes are as many as its degrees.
  [[nodiscard]] const ChebyshevAxis& axis(int number) const { return axes_[number]; }
  /// The index of a term, or -1. With a term there are all of lower degrees.
  [[nodiscard]] int find(Degrees degrees) const;

  [[nodiscard]] LocalExpansion on(const Triangle& triangle) const;
  /// The coefficients of exp(+j wave . r).
  [[nodiscard]] std::vector<Complex> plane_wave(Vec3 wave) const;
  /// From a row for each vector field, with the coefficients of x, y and z, to those of its curl.
  [[nodiscard]] Matrix curl(const Matrix& fields) const;

 private:
  /// For each term of the axes' degrees, its largest coefficient in some fields of size 1.
  [[nodiscard]] std::vector<double> largest_coefficients() const;
  /// The coefficients of some columns' derivative by the lattice's coordinate, or by z.
  [[nodiscard]] Matrix slopes(ConstMatrixView fields, int axis) const;

  Lattice lattice_;
  double distance_m_, k_, accuracy_;
  std::array<ChebyshevAxis, 3> axes_;
  std::vector<Degrees> terms_;  ///< rising, the first degree fastest
  std::vector<int> indices_;    ///< for all degrees of the axes
};

/// Takes a row of values at the nodes of a ChebyshevAxis to their coefficients, from the right.
[[nodiscard]] RealMatrix chebyshev_transform(int nodes);

}  // namespace ninefold
