#pragma once

#include <span>

#include "physics/moments.hpp"

namespace ninefold {

/// A current J at one point: Int J dS [A m] and Int div J dS [A] of the surface that it stands for.
struct CurrentElement {
  ComplexVector current;
  Complex divergence;
};

/// What currents give at a point: E / (-j k eta) [A] and H [A/m].
struct FieldSums {
  ComplexVector electric, magnetic;
};

/// Adds the fields of some elements at one place, each to its own sums, in a uniform medium:
///   E / (-j k eta) = G J + grad G div J / k^2,  H = grad G x J.
/// `way` leads from the elements to the point.
inline void add_uniform_fields(Complex k, Complex per_k2, Vec3 way,
                               std::span<const CurrentElement> elements, FieldSums* sums) {
  const double distance = norm(way);
  const Complex green =
      std::polar((k.imag() == 0 ? 1 : std::exp(k.imag() * distance)) / (4 * pi * distance),
                 -k.real() * distance);
  const Complex slope =
      Complex(k.imag() * distance - 1, -k.real() * distance) * green / square(distance);
  for (const auto& [current, divergence] : elements) {
    const Complex charge = slope * per_k2 * divergence;
    for (int axis = 0; axis < 3; ++axis) {
      const int next = (axis + 1) % 3, last = (axis + 2) % 3;
      sums->electric[axis] += green * current[axis] + way[axis] * charge;
      sums->magnetic[axis] += slope * (way[next] * current[last] - way[last] * current[next]);
    }
    ++sums;
  }
}

}  // namespace ninefold
