#pragma once

#include <complex>
#include <cstddef>
#include <numbers>

namespace ninefold {

using Index = std::ptrdiff_t;
using Complex = std::complex<double>;
using SingleComplex = std::complex<float>;

inline constexpr double pi = std::numbers::pi;
inline constexpr double speed_of_light = 299792458.0;  // [m/s]
inline constexpr double eta0 = 376.730313668;          // impedance of free space [ohm]

/// k [rad/m] in free space.
constexpr double wavenumber(double frequency_hz) { return 2 * pi * frequency_hz / speed_of_light; }

constexpr double radians(double angle_deg) { return angle_deg * pi / 180; }
constexpr double degrees(double angle_rad) { return angle_rad * 180 / pi; }

/// `index` modulo `period`, from 0 also where it is negative.
template <class Integer>
constexpr Integer wrapped(Integer index, Integer period) {
  return (index % period + period) % period;
}

constexpr double square(double x) { return x * x; }

}  // namespace ninefold
