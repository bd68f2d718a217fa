#pragma once

#include <span>
#include <vector>

#include "lattice/structure.hpp"

namespace ninefold {

/// A few points whose currents and charges give the field of a component's functions at a distance.
/// With the `point_kernel` G between the points of two components, their block is
///   Z = Wx^T G Wx + Wy^T G Wy + Wz^T G Wz - Wq^T G Wq.
struct EquivalentPoints {
  static constexpr int terms = 4;
  std::vector<Vec3> points;
  /// Wx, Wy, Wz and Wq [m], one below the other: a row for each point, a column for each function.
  RealMatrix weights;
};

/// Fitted to give the scalar potential at the `observers` to a relative `accuracy`, from integrals
/// to that of `quadrature`.
[[nodiscard]] EquivalentPoints equivalent_points(const Component& component, double k,
                                                 std::span<const Vec3> observers, double accuracy,
                                                 double quadrature);

/// j k eta exp(-jkR) / (4 pi R) [ohm/m^2], with the rows' points moved by `offset`.
[[nodiscard]] Matrix point_kernel(std::span<const Vec3> rows, Vec3 offset,
                                  std::span<const Vec3> columns, double k);

}  // namespace ninefold
