#pragma once

#include <vector>

#include "physics/radiation.hpp"

namespace ninefold {

/// Directions in equal steps of theta and phi, twice as dense as the field of currents within some
/// bounds needs. Phi runs fastest.
class SphereGrid {
 public:
  SphereGrid(const Bounds& bounds, double frequency_hz, const Stack& stack = {});

  /// A finer grid is not worth its time.
  static constexpr Index max_order = 720;

  /// Steps from pole to pole; a turn of phi has twice as many.
  [[nodiscard]] Index order() const { return order_; }
  [[nodiscard]] double step_rad() const { return pi / order_; }
  [[nodiscard]] Index size() const { return (order_ + 1) * 2 * order_; }
  [[nodiscard]] Direction direction(Index point) const;
  /// Where a field must be sampled: every second step of both angles, then the `power_rings`. Below
  /// a ground, the mirror images stand in, which keeps the pattern smooth.
  [[nodiscard]] std::vector<Direction> sample_directions() const;
  [[nodiscard]] Index sample_count() const {
    return (order_ / 2 + 1 + std::ssize(power_rings_)) * order_;
  }
  /// In layers a pattern changes abruptly near the horizon, so its power has a rule of its own: the
  /// theta of each ring, and the solid angle of each of its `order` points.
  [[nodiscard]] const std::vector<std::array<double, 2>>& power_rings() const {
    return power_rings_;
  }
  [[nodiscard]] bool has_ground() const { return has_ground_; }
  /// The point at any whole numbers of steps; theta may pass a pole.
  [[nodiscard]] Index point(Index theta_steps, Index phi_steps) const;
  [[nodiscard]] Index nearest_point(Vec3 radial) const;
  /// k times the middle of the bounds [rad].
  [[nodiscard]] Vec3 phase_centre() const { return phase_centre_; }

 private:
  Index order_;
  Vec3 phase_centre_;
  bool has_ground_;
  std::vector<std::array<double, 2>> power_rings_;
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
  double ring_power_w_ = 0;  ///< by the grid's `power_rings`
};

/// Radiation intensity [W/sr] of rE [V].
[[nodiscard]] inline double radiation_intensity(Complex e_theta, Complex e_phi) {
  return (std::norm(e_theta) + std::norm(e_phi)) / (2 * eta0);
}

[[nodiscard]] Direction direction_of(Vec3 radial);

}  // namespace ninefold
