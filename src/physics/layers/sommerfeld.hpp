#pragma once

#include <span>

#include "core/matrix.hpp"
#include "physics/layers/stack_lines.hpp"

namespace ninefold {

/// The kernels of the layered Green function, in a symmetric form that needs only J0 (after Chew,
/// Xiong and Saville). With q = div f, and t for the parts along x and y,
///   Z = j k eta Int Int (level f_t . f'_t + upright f_z f'_z + charges q q'
///                        + charge_upright q f'_z + upright_charge f_z q') dS' dS.
/// In free space `level` and `upright` are G, `charges` is -G / k^2, and the others vanish.
namespace layered {
enum Kernel { level, charges, charge_upright, upright_charge, upright, kernel_count };
using Kernels = std::array<Complex, kernel_count>;
}  // namespace layered

/// Some heights within a region.
struct Heights {
  int region;
  std::vector<double> z;
};

/// The kernels at rising distances, seen from above, as Sommerfeld integrals. There is a column for
/// each distance, which holds the kernels for each source height, for each field height.
[[nodiscard]] Matrix sommerfeld_integrals(const Regions& regions, double k, const Heights& field,
                                          const Heights& source, std::span<const double> distances);

/// For |Im z| of up to about 3, and Re z >= 0.
[[nodiscard]] Complex bessel_j0(Complex z);

}  // namespace ninefold
