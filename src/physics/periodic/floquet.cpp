#include "physics/periodic/floquet.hpp"

#include "tuning/cell_model.hpp"

namespace ninefold {

std::vector<FloquetMode> floquet_modes(const Lattice& lattice, Vec3 bloch, double most) {
  const auto& [a, b] = lattice;
  const double scale = 2 * pi / cross(a, b).z;
  const Vec3 first = scale * Vec3{b.y, -b.x, 0}, second = scale * Vec3{-a.y, a.x, 0};
  const auto order_at = [&](Vec3 side, double sign) {
    return static_cast<int>(std::floor((sign * most * norm(side) - dot(bloch, side)) / (2 * pi)));
  };
  std::vector<FloquetMode> modes;
  const int first_m = order_at(a, -1), last_m = order_at(a, 1);
  for (int n = order_at(b, -1), last_n = order_at(b, 1); n <= last_n; ++n) {
    for (int m = first_m; m <= last_m; ++m) {
      const Vec3 wave = bloch + m * first + n * second;
      if (norm(wave) < most) modes.push_back({{m, n}, wave});
    }
  }
  return modes;
}

bool is_at_onset(double length, double k) {
  return std::abs(square(length / k) - 1) < square(tuning::onset);
}

double aside_from_onset(double length, double k) {
  return is_at_onset(length, k) ? k * std::sqrt(1 - square(tuning::onset)) : length;
}

std::vector<FloquetWave> floquet_waves(const Lattice& lattice, bool has_ground, double k,
                                       Vec3 bloch, Vec3 azimuth) {
  std::vector<FloquetWave> waves;
  for (const auto& [order, wave] : floquet_modes(lattice, bloch, 1.01 * k)) {
    const double sine = aside_from_onset(norm(wave), k) / k;
    if (sine >= 1) continue;
    const Vec3 along = sine < 1e-9 ? azimuth : wave;
    const double theta = std::asin(sine), phi = std::atan2(along.y, along.x);
    waves.push_back({order, {theta, phi}});
    if (!has_ground) waves.push_back({order, {pi - theta, phi}});
  }
  return waves;
}

}  // namespace ninefold
