#pragma once

#include <span>

#include "lattice/structure.hpp"
#include "physics/layers/surface_waves.hpp"
#include "quadrature/triangle_rules.hpp"

namespace ninefold {

/// Int f . E dS of a component's functions, to 1e-8, for plane waves; see Medium::Reception.
class ComponentReception {
 public:
  /// The component must outlive this.
  ComponentReception(const Component& component, Stack stack, double k);

  [[nodiscard]] Matrix operator()(std::span<const Direction> directions) const;

  /// The same for a surface wave that arrives from each azimuth, a column each. A lossy one has its
  /// full size at the `front` of the component.
  [[nodiscard]] Matrix operator()(const SurfaceWave& wave, std::span<const double> azimuths) const;

 private:
  /// Each adds to `corners`, which has a row for each polarisation and a column for each corner.
  /// This is for E = units[i] exp(+j k radial . r). With bodies, the magnetic corners follow.
  void add_wave(Vec3 radial, const std::array<Vec3, 2>& units, Matrix& corners) const;
  /// This is for the fields at the points, times their `waves`.
  void add_wave_in_layers(double azimuth, std::span<const StackWave::Field> fields,
                          const Complex* waves, Matrix& corners) const;
  /// Those of a StackWave or a SurfaceWave at the points.
  [[nodiscard]] std::vector<StackWave::Field> fields_of(const auto& wave) const;
  /// exp(+j k radial . r) at the points.
  [[nodiscard]] std::vector<Complex>& phases(Vec3 radial) const;

  const Component* component_;
  Stack stack_;
  double k_;
  std::vector<const TriangleRule*> rules_;  ///< for each triangle
  std::vector<Vec3> points_;                ///< theirs in turn, padded for `phasors`
};

/// How far a component reaches [m] along a level unit vector.
[[nodiscard]] double front(const Component& component, Vec3 along);

}  // namespace ninefold
