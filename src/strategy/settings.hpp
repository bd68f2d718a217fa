#pragma once

#include "case/solver_options.hpp"
#include "solvers/skeleton/skeleton.hpp"

namespace ninefold {

/// The most of the tolerance that the matrix may use; the iteration has the rest.
inline constexpr double fill_share = 0.5;

/// Below this a cut-off is lost in the rounding of a Gram matrix.
inline constexpr double least_cutoff = 1e-8;

/// The closest that the integrals can be had.
inline constexpr double least_quadrature = 1e-11;

/// What a tolerance asks of each approximation at one frequency. It is a first guess, which the
/// solver tightens where its checks show the need.
struct Settings {
  FillOptions fill;
  System::Products products;
  SkeletonOptions skeleton;
  /// For a ReducedSolver.
  struct {
    double accuracy = 0;  ///< of the basis, relative to the currents
    double cutoff = 0;    ///< of its factors, in the matrix scaled by the currents: an error of S
    bool single_precision = false;
  } reduced;
  /// (k h)^2 for the typical edge h, at most 1: how much weaker loop currents are than charges.
  double loop_strength = 1;

  void multiply_in_double() { products = {products.count, false, 1e-14 / loop_strength}; }
};

/// `method` is not `automatic`.
[[nodiscard]] Settings first_settings(const Structure& structure, double frequency_hz,
                                      Method method, double tolerance, Index excitations);

/// The error in S that a fill leaves, where a port stores `reactive_ratio` times its incident power
/// in the triangles' own fields.
[[nodiscard]] double fill_error(const Settings& settings, double reactive_ratio);

/// For the worst row of `currents`, each of a port with 1 W incident: the sum over the triangles of
/// the reactive power [W] that each one's charge and current would have alone. An error in the
/// integrals changes S in proportion.
[[nodiscard]] double reactive_ratio(const Structure& structure, double frequency_hz,
                                    ConstMatrixView currents);

}  // namespace ninefold
