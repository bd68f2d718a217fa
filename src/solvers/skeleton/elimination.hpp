#pragma once

#include "core/linalg.hpp"

namespace ninefold {

/// Eliminates a box's redundant unknowns R, whose coupling to all outside is that of its skeleton S
/// times a real matrix: Z(out, R) = Z(out, S) T. The kept unknowns K are S and then any others.
///   B_KR' = B_KR - B_KS T,   B_RR' = B_RR - B_RS T - T^T B_SR',   F = B_KR' inverse(B_RR')
///   B_KK <- B_KK - F B_KR'^T
/// The factors are stored in the precision of Real, but computed in double: R does not radiate, so
/// B_RR' is close to imaginary and indefinite, and now and then nearly singular.
template <class Real>
class Elimination {
 public:
  using Scalar = std::complex<Real>;

  Elimination() = default;
  /// `box` is the symmetric matrix of K, then R. It is replaced by the new B_KK.
  Elimination(Matrix& box, const RealMatrix& interpolation);

  /// On the way to the root: turns rows of voltages of K and R into the voltages that K has left,
  /// and gives the currents that R would have `alone`.
  void forward(View<Scalar> vectors, View<Scalar> alone) const;
  /// On the way back, from those and the currents of K: gives the true currents of both.
  void backward(View<Scalar> vectors) const;

  [[nodiscard]] Index kept() const { return gain_.rows(); }
  [[nodiscard]] double bytes() const {
    return interpolation_.bytes() + gain_.bytes() + inverse_.bytes();
  }

 private:
  Dense<Real> interpolation_;     ///< T
  Dense<Scalar> gain_, inverse_;  ///< F and inverse(B_RR')
};

}  // namespace ninefold
