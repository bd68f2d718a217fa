#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/geometry.hpp"
#include "core/types.hpp"

/// The inner loop over a table of the layered Green function, in vector instructions.
namespace ninefold {

/// The kernels of the layered Green function, in a symmetric form that needs only J0 (after Chew,
/// Xiong and Saville). With q = div f, and t for the parts along x and y,
///   Z = j k eta Int Int (level f_t . f'_t + upright f_z f'_z + charges q q'
///                        + charge_upright q f'_z + upright_charge f_z q') dS' dS.
/// In free space `level` and `upright` are G, `charges` is -G / k^2, and the others vanish.
namespace layered {
enum Kernel { level, charges, upright_charge, upright, charge_upright, kernel_count };
using Kernels = std::array<Complex, kernel_count>;
}  // namespace layered

/// Polynomial interpolation from a few consecutive nodes.
struct Stencil {
  static constexpr int most = 6;
  int first = 0, count = 1;
  std::array<double, most> weights{1};

  /// At a position in steps from the first of `nodes` equidistant ones.
  [[nodiscard]] static Stencil at(double position, int nodes) {
    const int first = std::clamp(static_cast<int>(position) - 2, 0, nodes - most);
    const double a = position - first, b = a - 1, c = a - 2, d = a - 3, e = a - 4, f = a - 5;
    const double ab = a * b, cd = c * d, ef = e * f;
    return {first,
            most,
            {b * cd * ef * (-1.0 / 120), a * cd * ef * (1.0 / 24), ab * d * ef * (-1.0 / 12),
             ab * c * ef * (1.0 / 12), ab * cd * f * (-1.0 / 24), ab * cd * e * (1.0 / 120)}};
  }
};

/// Nodes of the distance, seen from above, which crowd towards 0.
struct DistanceScale {
  double per_least = 0;  ///< [1/m] of the first node
  double per_log = 0, per_ratio = 0;

  [[nodiscard]] double position(double distance) const {
    const double ratio = std::max(distance * per_least, 1.0);
    return per_log * std::log(ratio) + per_ratio * (ratio - 1);
  }
  /// Enough for a stencil at any distance up to `most_m`.
  [[nodiscard]] std::vector<double> nodes_to(double most_m) const {
    std::vector<double> distances;
    double ratio = 1;
    for (int node = 0; node < position(most_m) + Stencil::most / 2.0 + 1; ++node) {
      // Newton's method rises to the root of a concave function.
      for (int iteration = 0; iteration < 8; ++iteration)
        ratio += (node - position(ratio / per_least)) / (per_log / ratio + per_ratio);
      distances.push_back(ratio / per_least);
    }
    return distances;
  }
};

/// The kernels for each source height, for each field height, for each distance. One more number
/// must follow them. The sources have several heights only if the field has.
struct KernelTable {
  const Complex* values = nullptr;
  int distances = 0, field_heights = 1, source_heights = 1;
  DistanceScale scale;

  /// The plain way to one value.
  [[nodiscard]] layered::Kernels at(double distance, const Stencil& field,
                                    const Stencil& source) const {
    const Stencil along = Stencil::at(scale.position(distance), distances);
    layered::Kernels sums{};
    for (int r = 0; r < Stencil::most; ++r) {
      for (int m = 0; m < field.count; ++m) {
        const Index row = Index{along.first + r} * field_heights + field.first + m;
        const Complex* node =
            values + layered::kernel_count * (row * source_heights + source.first);
        for (int n = 0; n < source.count; ++n) {
          const double weight = along.weights[r] * field.weights[m] * source.weights[n];
#pragma GCC unroll 5
          for (Complex& sum : sums) sum += weight * *node++;
        }
      }
    }
    return sums;
  }
};

/// A term exp(-jkR) / (4 pi R) of the layered Green function, with R measured from the source's
/// image. The image of a current is the current of the triangle's image.
struct Image {
  double mirror = 1, shift = 0;  ///< z' becomes mirror z' + shift
  double k = 0;                  ///< [rad/m]
  double current = 0;            ///< its weight for f . f'
  Complex charge = 0;            ///< its weight for -div f div' f' / k0^2

  [[nodiscard]] Vec3 of(Vec3 source) const {
    return {source.x, source.y, mirror * source.z + shift};
  }
};

/// A rule's weight, alone and times the point's offset from its centroid along x, y and z.
using PointWeights = std::array<double, 4>;

/// Quadrature points, triangle after triangle.
struct TablePoints {
  std::array<std::vector<double>, 3> at;  ///< x, y and z; `max_lanes` more follow the last
  std::vector<PointWeights> weights;
  std::vector<Stencil> heights;  ///< none in a flat stratum
  std::vector<int> ends;         ///< of each triangle's points; it has at most 256
};

/// Means over two triangles, of the kernels alone and times the field's offset p and the source's
/// q. Kernels come in pairs, as a vector holds them; those of one pair that have no use are noise.
struct TableMeans {
  using Pair = std::array<Complex, 2>;
  Pair plain, px, py, qx, qy, pq;  ///< `level` and `charges`; pq is along x and y
  Pair upright, pz, qz, pqz;       ///< `upright_charge` and `upright`
  Pair mixed, mixed_qz;            ///< `charge_upright`
};

/// Adds to the `means` of each source triangle with the one triangle of `field`. The images, for
/// the wavenumber k of free space, are added to the table's values.
void add_table_means(const KernelTable& table, std::span<const Image> images, double k,
                     const TablePoints& field, const TablePoints& sources, TableMeans* means);

}  // namespace ninefold
