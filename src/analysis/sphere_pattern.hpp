#pragma once

#include <vector>

#include "physics/radiation.hpp"

namespace ninefold {

/// Directions in equal steps of theta and phi, twice as dense as the field of currents within some
/// bounds needs. Phi runs fastest.
class SphereGrid {
 public:
  SphereGrid(const Bounds& bounds, double frequency_hz);

  /// Steps from pole to pole; a turn of phi has twice as many.
  [[nodiscard]] Index order() const { return order_; }
  [[nodiscard]] double step_rad() const { return pi / order_; }
  [[nodiscard]] Index size() const { return (order_ + 1) * 2 * order_; }
  [[nodiscard]] Direction direction(Index point) const;
  /// Every second step of both angles, which is where a field must be sampled.
  [[nodiscard]] std::vector<Direction> sample_directions() const;
  /// The point at any whole numbers of steps; theta may pass a pole.
  [[nodiscard]] Index point(Index theta_steps, Index phi_steps) const;
  [[nodiscard]] Index nearest_point(Vec3 radial) const;
  /// k times the middle of the bounds [rad].
  [[nodiscard]] Vec3 phase_centre() const { return phase_centre_; }

 private:
  Index order_;
  Vec3 phase_centre_;
};

/// One pattern in every direction, from its samples on a SphereGrid.
class SpherePattern {
 public:
  /// From one row of the fields in the grid's `sample_directions`.
  SpherePattern(const SphereGrid& grid, const FarFields& fields, Index row);

  [[nodiscard]] const SphereGrid& grid() const { return grid_; }
  /// Radiation intensity [W/sr] at a point of the grid.
  [[nodiscard]] double intensity(Index point) const;
  /// The same along any unit vector, by a windowed sinc that is good to about 1e-5 of the peak.
  [[nodiscard]] double intensity(Vec3 radial) const;
  /// By the Clenshaw-Curtis rule, which is exact for a pattern that the grid resolves.
  [[nodiscard]] double radiated_power() const;

 private:
  SphereGrid grid_;
  /// E_theta and E_phi at the points, with phases referred to the middle; a column for each ring.
  std::array<Matrix, 2> fields_;
};

/// Radiation intensity [W/sr] of rE [V].
[[nodiscard]] inline double radiation_intensity(Complex e_theta, Complex e_phi) {
  return (std::norm(e_theta) + std::norm(e_phi)) / (2 * eta0);
}

[[nodiscard]] Direction direction_of(Vec3 radial);

/// Of all parts, where they stand.
[[nodiscard]] Bounds bounds_of(const Structure& structure);

}  // namespace ninefold
