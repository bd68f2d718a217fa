#pragma once

#include <array>

#include "core/types.hpp"
#include "mesh/mesh.hpp"

namespace ninefold {

struct Quadrature {
  double k = 0;            ///< [rad/m]
  double accuracy = 0;     ///< relative, of the integral over one pair of triangles
  double tolerance_m = 0;  ///< corners this close are the same
};

/// [i][j] couples corner function i of one triangle with corner function j of another [ohm]:
///   j k eta Int Int (f_i . f_j - div f_i div' f_j / k^2) exp(-jkR) / (4 pi R) dS' dS.
using CornerCouplings = std::array<std::array<Complex, 3>, 3>;

/// For triangles that are the same, touch or are close. Rules of rising order are tried until two
/// agree.
[[nodiscard]] CornerCouplings close_couplings(const Triangle& first, const Triangle& second,
                                              const Quadrature& quadrature);

}  // namespace ninefold
