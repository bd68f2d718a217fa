#pragma once

#include <span>

#include "lattice/structure.hpp"
#include "quadrature/triangle_rules.hpp"

namespace ninefold {

/// Int f . E dS of a component's functions, to 1e-8, for plane waves; see Medium::Reception.
class ComponentReception {
 public:
  /// The component must outlive this.
  ComponentReception(const Component& component, Stack stack, double k);

  [[nodiscard]] Matrix operator()(std::span<const Direction> directions) const;

 private:
  /// Each adds to `corners`, which has a row for each polarisation and a column for each corner.
  /// This is for E = units[i] exp(+j k radial . r).
  void add_wave(Vec3 radial, const std::array<Vec3, 2>& units, Matrix& corners) const;
  void add_wave_in_layers(Direction from, Matrix& corners) const;
  /// exp(+j k radial . r) at the points.
  [[nodiscard]] const std::vector<Complex>& phases(Vec3 radial) const;

  const Component* component_;
  Stack stack_;
  double k_;
  std::vector<const TriangleRule*> rules_;  ///< for each triangle
  std::vector<Vec3> points_;                ///< theirs in turn, padded for `phasors`
};

}  // namespace ninefold
