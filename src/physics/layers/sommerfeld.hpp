#pragma once

#include <span>

#include "core/matrix.hpp"
#include "physics/layers/stack_lines.hpp"
#include "physics/layers/table_kernels.hpp"

namespace ninefold {

/// Some heights within a region, in order.
struct Heights {
  int region;
  std::vector<double> z;
};

/// The heights at which a rising function, which is 0 at `low`, is 0, 1, ..., `count` - 1.
[[nodiscard]] std::vector<double> heights_at_steps(double low, double high, int count,
                                                   const auto& steps_to) {
  std::vector<double> heights{low};
  for (int node = 1; node < count; ++node) {
    double below = heights.back(), above = high;
    for (int halving = 0; halving < 60; ++halving)
      (steps_to((below + above) / 2) < node ? below : above) = (below + above) / 2;
    heights.push_back(above);
  }
  return heights;
}

/// The kernels between them fill a column: those of each source height, for each field height.
struct HeightPair {
  Heights field, source;

  [[nodiscard]] Index rows() const {
    return layered::kernel_count * std::ssize(field.z) * std::ssize(source.z);
  }
};

/// The kernels' Fourier transforms along x and y, at a transverse wavenumber s that is not 0.
class Spectra {
 public:
  /// The regions must outlive this.
  Spectra(const Regions& regions, double k, Complex s);
  /// Returns the end of the column.
  Complex* write(const HeightPair& heights, Complex* out) const;

 private:
  const Regions& regions_;
  double k_;
  Complex s_;
  std::array<StackLine, 2> lines_;
};

/// A transverse wavenumber, and its weight in Int kernel J0(s rho) s ds / (2 pi).
struct PathNode {
  Complex s, weight;
};
/// Where a path for distances up to `far` comes back to the real axis.
[[nodiscard]] inline double past_poles(const Regions& regions, double k, double far) {
  return 1.1 * regions.most_index * k + std::min(0.6 * k, 4 / far);
}
/// It passes above the poles and branch points, by no more than J0 can bear, and goes on along the
/// real axis to `end`.
[[nodiscard]] std::vector<PathNode> path_past_poles(const Regions& regions, double k,
                                                    std::span<const HeightPair> heights, double far,
                                                    double end);
/// A column for each distance, with the columns of all the heights one below the other.
[[nodiscard]] Matrix integrals_along(std::span<const PathNode> path, const Regions& regions,
                                     double k, std::span<const HeightPair> heights,
                                     std::span<const double> distances);

/// The kernels as Sommerfeld integrals: for each of the heights, a column for each of the rising
/// distances, seen from above. `accuracy` is relative to the kernels of free space.
[[nodiscard]] std::vector<Matrix> sommerfeld_integrals(const Regions& regions, double k,
                                                       std::span<const HeightPair> heights,
                                                       std::span<const double> distances,
                                                       double accuracy);

/// For |Im z| of up to about 3, and Re z >= 0.
[[nodiscard]] Complex bessel_j0(Complex z);

}  // namespace ninefold
