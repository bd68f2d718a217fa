#include "quadrature/touching_rules.hpp"

#include <array>
#include <mutex>

#include "quadrature/triangle_rules.hpp"

namespace ninefold {
namespace {

constexpr int levels = 7;
constexpr std::array<std::array<int, levels>, 3> orders{
    {{3, 4, 6, 8, 11, 15, 20}, {4, 6, 8, 12, 17, 24, 40}, {8, 12, 18, 28, 48, 96, 256}}};

using Nodes = std::vector<LineNode>;

void add_point(PairRule& rule, double u, double v, double s, double t, double weight) {
  rule.u.push_back(u);
  rule.v.push_back(v);
  rule.s.push_back(s);
  rule.t.push_back(t);
  rule.weight.push_back(weight);
}

/// A point and its mirror image, with the triangles exchanged. `measure` is of du dv ds dt.
void add_both(PairRule& rule, double u, double v, double s, double t, double measure) {
  add_point(rule, u, v, s, t, 4 * measure);
  add_point(rule, s, t, u, v, 4 * measure);
}

/// The point that is farther from the corner has u + v = r.
void add_corner_shell(PairRule& rule, const Nodes& angles, double r, double weight) {
  for (const LineNode& a : angles) {
    for (const LineNode& b : angles) {
      for (const LineNode& c : angles) {
        add_both(rule, r * a.x, r * (1 - a.x), r * c.x * b.x, r * c.x * (1 - b.x),
                 weight * r * r * r * c.x * a.weight * b.weight * c.weight);
      }
    }
  }
}

/// R depends on z = u - s >= 0, v and t alone; r = max(z + v, t), and s runs from 0 to 1 - r.
void add_edge_shell(PairRule& rule, const Nodes& angles, double r, double weight) {
  for (const LineNode& slide : gauss_legendre(2)) {
    const double s = (1 - r) * slide.x;
    for (const LineNode& a : angles) {
      for (const LineNode& b : angles) {
        const double measure = weight * r * r * (1 - r) * slide.weight * a.weight * b.weight;
        add_both(rule, s + r * (1 - a.x), r * a.x, s, r * b.x, measure);
        add_both(rule, s + r * b.x * (1 - a.x), r * b.x * a.x, s, r, measure * b.x);
      }
    }
  }
}

/// The barycentric coordinates differ by r (corner - a point of the facing edge), and both points
/// slide over a triangle scaled by 1 - r.
void add_self_shell(PairRule& rule, const Nodes& angles, double r, double weight) {
  const TriangleRule& slide = triangle_rule(2);
  for (int corner = 0; corner < 3; ++corner) {
    for (const LineNode& a : angles) {
      std::array<double, 3> first{}, second{};
      first[corner] = r;
      second[(corner + 1) % 3] = r * a.x;
      second[(corner + 2) % 3] = r * (1 - a.x);
      for (int i = 0; i < slide.count; ++i) {
        const double u = (1 - r) * slide.u[i], v = (1 - r) * slide.v[i];
        add_both(rule, u + first[1], v + first[2], u + second[1], v + second[2],
                 weight * r * (1 - r) * (1 - r) * a.weight * slide.weight[i] / 2);
      }
    }
  }
}

PairRule make_rule(int shared_corners, int angular_order, int radial_order) {
  constexpr std::array add_shell{add_corner_shell, add_edge_shell, add_self_shell};
  PairRule rule;
  const Nodes angles = gauss_legendre(angular_order);
  for (const LineNode& r : gauss_legendre(radial_order)) {
    add_shell[shared_corners - 1](rule, angles, r.x, r.weight);
  }
  while (rule.weight.size() % (2 * max_lanes) != 0) {
    add_point(rule, rule.u[0], rule.v[0], rule.s[0], rule.t[0], 0);
  }
  const auto narrow = [](const std::vector<double>& all) {
    return std::vector<float>(all.begin(), all.end());
  };
  rule.single = {narrow(rule.u), narrow(rule.v), narrow(rule.s), narrow(rule.t),
                 narrow(rule.weight)};
  return rule;
}

}  // namespace

std::span<const int> angular_orders(int shared_corners) { return orders[shared_corners - 1]; }

const PairRule& touching_rule(int shared_corners, int level, int radial_order) {
  struct Slot {
    std::once_flag made;
    PairRule rule;
  };
  static std::array<std::array<std::array<Slot, max_radial_order + 1>, levels>, 3> slots;
  Slot& slot = slots[shared_corners - 1][level][radial_order];
  std::call_once(slot.made, [&] {
    slot.rule = make_rule(shared_corners, angular_orders(shared_corners)[level], radial_order);
  });
  return slot.rule;
}

}  // namespace ninefold
