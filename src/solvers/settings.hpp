#pragma once

#include "solvers/options.hpp"
#include "solvers/skeleton.hpp"

namespace ninefold {

/// The shares of the tolerance that the matrix and the iteration may use.
inline constexpr double fill_share = 0.5, iteration_share = 0.5;

/// Below this a cut-off is lost in the rounding of a Gram matrix.
inline constexpr double least_cutoff = 1e-8;

/// The closest that the integrals can be had.
inline constexpr double least_quadrature = 1e-11;

/// What a tolerance asks of each approximation at one frequency. It is a first guess, which the
/// solver tightens where its checks show the need.
struct Settings {
  FillOptions fill;
  SkeletonOptions skeleton;
  /// (k h)^2 for the typical edge h, at most 1: how much weaker loop currents are than charges.
  double loop_strength = 1;
};

/// `method` is not `automatic`.
[[nodiscard]] Settings first_settings(const Structure& structure, double frequency_hz,
                                      Method method, double tolerance);

/// How many vectors a method multiplies by the matrix, its trial included.
[[nodiscard]] constexpr double expected_products(Method method, Index excitations) {
  const double each = method == Method::gmres ? 10 : method == Method::direct ? 1 : 0;
  return 20 + each * static_cast<double>(excitations);
}

/// The error in S that a fill leaves, where a port stores `reactive_ratio` times its incident power
/// in the triangles' own fields.
[[nodiscard]] double fill_error(const Settings& settings, double reactive_ratio);

/// For the worst row of `currents`, each of a port with 1 W incident: the sum over the triangles of
/// the reactive power [W] that each one's charge and current would have alone. An error in the
/// integrals changes S in proportion.
[[nodiscard]] double reactive_ratio(const Structure& structure, double frequency_hz,
                                    ConstMatrixView currents);

}  // namespace ninefold
