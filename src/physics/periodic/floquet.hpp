#pragma once

#include <vector>

#include "lattice/model.hpp"

/// The plane waves of an infinite array. Its currents at a site are those of its cell times
/// exp(-j bloch . offset), for a level Bloch vector [rad/m].
namespace ninefold {

[[nodiscard]] inline double cell_area(const Lattice& lattice) {
  return std::abs(cross(lattice.a, lattice.b).z);
}

/// That of a beam towards a direction, or of a wave that arrives from there.
[[nodiscard]] inline Vec3 bloch_vector(double k, Direction direction, bool arrives) {
  const Vec3 radial = direction.radial();
  return (arrives ? -k : k) * Vec3{radial.x, radial.y, 0};
}

/// The level unit vector along that, which the direction's phi gives at the zenith too.
[[nodiscard]] inline Vec3 bloch_azimuth(Direction direction, bool arrives) {
  const double sign = arrives == (std::sin(direction.theta_rad) < 0) ? 1 : -1;
  return {sign * std::cos(direction.phi_rad), sign * std::sin(direction.phi_rad), 0};
}

/// Its level wave vector is the Bloch vector plus `order` steps of the reciprocal lattice.
struct FloquetMode {
  Site order;
  Vec3 wave;
};
/// All whose wave vector is shorter than `most`, by rising orders, the first fastest.
[[nodiscard]] std::vector<FloquetMode> floquet_modes(const Lattice& lattice, Vec3 bloch,
                                                     double most);

/// Whether a mode with a wave vector of this length grazes the array, where its field has no bound.
[[nodiscard]] bool is_at_onset(double length, double k);
/// That length, or for such a mode one at which it just propagates.
[[nodiscard]] double aside_from_onset(double length, double k);

/// A mode that carries power away. Its TM part has its level E along its level wave vector, and its
/// TE part a quarter turn on from there, anticlockwise seen from above.
struct FloquetWave {
  Site order;
  Direction towards;  ///< theta is from 0 to pi

  [[nodiscard]] bool is_up() const { return towards.theta_rad < pi / 2; }
  [[nodiscard]] Vec3 tm_unit() const { return (is_up() ? 1 : -1) * towards.theta_unit(); }
  [[nodiscard]] Vec3 te_unit() const { return towards.phi_unit(); }
  /// E [V/m] of a wave that carries 1 W through a cell.
  [[nodiscard]] double field_of_a_watt(const Lattice& lattice) const {
    return std::sqrt(2 * eta0 / (cell_area(lattice) * std::abs(std::cos(towards.theta_rad))));
  }
};
/// Upwards, and without a ground downwards too. One along z has the `azimuth`.
[[nodiscard]] std::vector<FloquetWave> floquet_waves(const Lattice& lattice, bool has_ground,
                                                     double k, Vec3 bloch, Vec3 azimuth);

}  // namespace ninefold
