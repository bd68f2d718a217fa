#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace ninefold {

struct Vec3 {
  double x = 0, y = 0, z = 0;

  constexpr double operator[](int axis) const { return axis == 0 ? x : axis == 1 ? y : z; }
  bool operator==(const Vec3&) const = default;
};

constexpr Vec3 operator+(Vec3 a, Vec3 b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
constexpr Vec3 operator-(Vec3 a, Vec3 b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
constexpr Vec3 operator-(Vec3 a) { return {-a.x, -a.y, -a.z}; }
constexpr Vec3 operator*(double s, Vec3 a) { return {s * a.x, s * a.y, s * a.z}; }
constexpr Vec3 operator/(Vec3 a, double s) { return {a.x / s, a.y / s, a.z / s}; }
constexpr double dot(Vec3 a, Vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
constexpr Vec3 cross(Vec3 a, Vec3 b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
inline double norm(Vec3 a) { return std::sqrt(dot(a, a)); }
inline Vec3 unit(Vec3 a) { return a / norm(a); }

/// Any angles, a negative theta too: the unit vectors follow the usual formulas.
struct Direction {
  double theta_rad = 0, phi_rad = 0;

  [[nodiscard]] Vec3 radial() const {
    return {std::sin(theta_rad) * std::cos(phi_rad), std::sin(theta_rad) * std::sin(phi_rad),
            std::cos(theta_rad)};
  }
  [[nodiscard]] Vec3 theta_unit() const {
    return {std::cos(theta_rad) * std::cos(phi_rad), std::cos(theta_rad) * std::sin(phi_rad),
            -std::sin(theta_rad)};
  }
  [[nodiscard]] Vec3 phi_unit() const { return {-std::sin(phi_rad), std::cos(phi_rad), 0}; }
};

using Segment = std::array<Vec3, 2>;

/// Distance from `point` to the segment from `a` to `b`.
inline double segment_distance(Vec3 point, Vec3 a, Vec3 b) {
  const Vec3 along = b - a;
  const double length2 = dot(along, along);
  const double t = length2 > 0 ? std::clamp(dot(point - a, along) / length2, 0.0, 1.0) : 0.0;
  return norm(point - a - t * along);
}

/// An axis-aligned box, empty at first.
struct Bounds {
  static constexpr double infinity = std::numeric_limits<double>::infinity();
  Vec3 low{infinity, infinity, infinity};
  Vec3 high{-infinity, -infinity, -infinity};

  void add(Vec3 p) {
    low = {std::min(low.x, p.x), std::min(low.y, p.y), std::min(low.z, p.z)};
    high = {std::max(high.x, p.x), std::max(high.y, p.y), std::max(high.z, p.z)};
  }
  void add(const Bounds& other) {
    add(other.low);
    add(other.high);
  }
  [[nodiscard]] Vec3 centre() const { return 0.5 * (low + high); }
  [[nodiscard]] Vec3 size() const { return high - low; }
  [[nodiscard]] Bounds moved(Vec3 by) const { return {low + by, high + by}; }
};

/// Distance between two boxes; zero where they touch or overlap.
inline double distance(const Bounds& a, const Bounds& b) {
  const auto apart = [&](int axis) {
    return std::max({0.0, a.low[axis] - b.high[axis], b.low[axis] - a.high[axis]});
  };
  return norm({apart(0), apart(1), apart(2)});
}

}  // namespace ninefold
