#include "quadrature/chebyshev.hpp"

#include <algorithm>
#include <cmath>

#include "core/types.hpp"

namespace ninefold {

ChebyshevAxis::ChebyshevAxis(double low, double high, int count) : low_(low), high_(high) {
  for (int i = 0; i < count; ++i) {
    const double angle = pi * (i + 0.5) / count;
    nodes_.push_back(std::lerp(low, high, (1 - std::cos(angle)) / 2));
    barycentric_.push_back((i % 2 == 0 ? 1 : -1) * std::sin(angle));
  }
}

void ChebyshevAxis::find_shares(double x, std::span<double> shares) const {
  double sum = 0;
  for (int i = 0; i < size(); ++i)
    sum += shares[i] = barycentric_[i] / (x == nodes_[i] ? 1e-100 : x - nodes_[i]);
  for (int i = 0; i < size(); ++i) shares[i] /= sum;
}

int chebyshev_count(double length, double distance, double k, double accuracy) {
  if (length * (k + 1 / distance) <= accuracy) return 1;
  // The error is the wave's size on a Bernstein ellipse, over the ellipse's radius to the count.
  const double half = length / 2, widest = std::asinh(distance / half);
  double least = 1e6;
  constexpr int steps = 16;
  for (int step = 1; step <= steps; ++step) {
    const double log_radius = widest * step / steps;
    least = std::min(least, (k * half * std::sinh(log_radius) - std::log(accuracy)) / log_radius);
  }
  return static_cast<int>(std::ceil(least));
}

}  // namespace ninefold
