#pragma once

#include <vector>

#include "core/geometry.hpp"
#include "core/linalg.hpp"

namespace ninefold::test {

/// A passive network in closed form: tuned short dipoles along y over the ground plane z = 0.
struct PointDipoles {
  std::vector<Vec3> positions;

  /// Adds nx by ny dipoles 20.5 mm apart and 10 mm up, from x [m].
  PointDipoles& add_array(int nx, int ny, double x = 0) {
    for (int i = 0; i < nx * ny; ++i) {
      const int column = i % nx, row = i / nx;
      positions.push_back({x + 0.0205 * column, 0.0205 * row, 0.01});
    }
    return *this;
  }

  [[nodiscard]] Matrix s(double frequency_hz) const {
    constexpr double length_m = 0.015, reference_ohm = 75, tuning_ohm = 150, tuned_hz = 6e9;
    const double k = wavenumber(frequency_hz), scale = eta0 * square(k * length_m) / (4 * pi);
    const auto coupling = [&](Vec3 apart) {
      const double kr = k * norm(apart), along = square(apart.y) / dot(apart, apart);
      const Complex near = (1 - 3 * along) * Complex(1 / kr, -1 / square(kr));
      return scale * std::polar(1 / kr, -kr) * (Complex(0, 1 - along) + near);
    };
    const Complex own(2 * scale / 3,
                      tuning_ohm * (frequency_hz / tuned_hz - tuned_hz / frequency_hz));
    const Index ports = std::ssize(positions);
    Matrix z(ports, ports);
    for (Index j = 0; j < ports; ++j) {
      const Vec3 source = positions[j], image{source.x, source.y, -source.z};
      for (Index i = 0; i < ports; ++i) {
        z(i, j) = (i == j ? own + reference_ohm : coupling(positions[i] - source)) -
                  coupling(positions[i] - image);
      }
    }
    Matrix result = Lu(std::move(z)).inverse();
    for (Index i = 0; i < result.size(); ++i) result.data()[i] *= -2 * reference_ohm;
    for (Index i = 0; i < ports; ++i) result(i, i) += 1;
    return result;
  }
};

/// `count` even steps from 3 to 9 GHz.
inline std::vector<double> three_to_nine_ghz(int count) {
  std::vector<double> hz(count);
  for (int i = 0; i < count; ++i) hz[i] = 3e9 + 6e9 * i / std::max(count - 1, 1);
  return hz;
}

}  // namespace ninefold::test
