#pragma once

#include <functional>

#include "lattice/block_source.hpp"

namespace ninefold {

/// A medium's Green function between distant points, as scalar kernels. They couple the terms of a
/// source: its current along x, y and z, and its divergence over k.
struct PointKernels {
  enum Term { x, y, z, charge, terms };
  struct Use {
    int kernel;
    Term row, column;
    double sign = 1;
  };

  double k = 0;  ///< of free space
  std::vector<Use> uses;
  /// Each kernel [ohm/m^2], with the rows' points moved by an offset.
  std::function<std::vector<Matrix>(std::span<const Vec3> rows, Vec3 offset,
                                    std::span<const Vec3> columns)>
      between;
};

[[nodiscard]] PointKernels kernels_in_air(double k, bool has_ground);

/// Points that stand for some functions, with the weights [m] of each term, one below the other.
struct EquivalentPoints {
  std::vector<Vec3> points;
  RealMatrix weights;
};

/// The transposed fields of each term at the kernels' rows, from weights at their columns.
[[nodiscard]] Matrix point_fields(std::span<const Matrix> kernels,
                                  std::span<const PointKernels::Use> uses,
                                  View<const double> sources);

/// fields times weights. It is quicker for those of which many are 0, as a grid's are.
[[nodiscard]] Matrix tested(const Matrix& fields, const RealMatrix& weights);

/// For each component, as below. `most_index` is that of the densest medium that the kernels have.
[[nodiscard]] std::vector<EquivalentPoints> fit_equivalent_points(
    const Structure& structure, const PointKernels& kernels, double most_index,
    std::span<const Coupling> couplings, double accuracy, double quadrature);

/// Distant blocks from a few points on each component, whose currents and charges give its
/// functions' field there. In free space, with G = j k eta times the Green function between them,
///   Z = Wx^T G Wx + Wy^T G Wy + Wz^T G Wz - Wq^T G Wq.
/// The weights [m] Wx, Wy, Wz and Wq stand one below the other. They are fitted to give every
/// kernel to a relative `accuracy`, from integrals to that of `quadrature`.
[[nodiscard]] std::unique_ptr<FactoredBlocks> equivalent_point_blocks(
    const Structure& structure, PointKernels kernels, std::span<const Coupling> couplings,
    double accuracy, double quadrature);

}  // namespace ninefold
