#pragma once

#include <span>
#include <vector>

#include "physics/radiation.hpp"
#include "quadrature/triangle_rules.hpp"

namespace ninefold {

/// rE over the transverse Fourier transform of the current: -j k eta / (4 pi).
constexpr Complex radiation_factor(double k) { return {0, -k * eta0 / (4 * pi)}; }

/// The spatial Fourier transform of a component's functions, to about 1e-8.
class ComponentTransform {
 public:
  ComponentTransform(const Component& component, double k);

  /// Int unit . f exp(+j k radial . r) dS [m], with a row for each function. Column 2 i is for
  /// theta_unit of direction i, and column 2 i + 1 for its phi_unit.
  [[nodiscard]] Matrix operator()(std::span<const Direction> directions) const;

 private:
  const Component* component_;
  double k_;
  std::vector<const TriangleRule*> rules_;  ///< for each triangle
  std::vector<Vec3> points_;                ///< theirs in turn, padded for the kernel
};

}  // namespace ninefold
