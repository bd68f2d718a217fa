#include "physics/reception.hpp"

#include "physics/kernels.hpp"
#include "physics/layers/stack_lines.hpp"
#include "physics/medium.hpp"

namespace ninefold {

ComponentReception::ComponentReception(const Component& component, Stack stack, double k)
    : component_(&component), stack_(std::move(stack)), k_(k) {
  for (std::size_t t = 0; t < component.mesh.triangles.size(); ++t) {
    const Triangle triangle = component.mesh.triangle(t);
    const TriangleRule* rule =
        &accurate_rule(0, k * stack_.most_index() * radius_of(triangle), 1e-8);
    rules_.push_back(rule);
    for (int i = 0; i < rule->count; ++i)
      points_.push_back(triangle[0] + offset_at(triangle, rule->u[i], rule->v[i]));
  }
  while (points_.size() % max_lanes != 0) points_.emplace_back();
}

const std::vector<Complex>& ComponentReception::phases(Vec3 radial) const {
  thread_local std::vector<double> half_turns;
  thread_local std::vector<Complex> waves;
  half_turns.resize(points_.size());
  waves.resize(points_.size());
  const Vec3 wave = k_ / pi * radial;
  std::ranges::transform(points_, half_turns.begin(), [&](Vec3 r) { return dot(wave, r); });
  phasors(half_turns, waves.data());
  return waves;
}

void ComponentReception::add_wave(Vec3 radial, const std::array<Vec3, 2>& units,
                                  Matrix& corners) const {
  const Complex* next = phases(radial).data();
  for (Index t = 0; t < std::ssize(rules_); ++t) {
    const TriangleRule& rule = *rules_[t];
    Complex mean = 0, mean_u = 0, mean_v = 0;
    for (int i = 0; i < rule.count; ++i) {
      const Complex value = rule.weight[i] * *next++;
      mean += value;
      mean_u += rule.u[i] * value;
      mean_v += rule.v[i] * value;
    }
    // A corner function integrates to half the mean of r - corner.
    const Triangle triangle = component_->mesh.triangle(t);
    for (const int unit : {0, 1}) {
      const double side1 = dot(units[unit], triangle[1] - triangle[0]) / 2;
      const double side2 = dot(units[unit], triangle[2] - triangle[0]) / 2;
      const Complex first = side1 * mean_u + side2 * mean_v;
      corners(unit, 3 * t) += first;
      corners(unit, 3 * t + 1) += first - side1 * mean;
      corners(unit, 3 * t + 2) += first - side2 * mean;
    }
  }
}

void ComponentReception::add_wave_in_layers(Direction from, Matrix& corners) const {
  const Vec3 radial = from.radial(), across = from.phi_unit(), along{across.y, -across.x, 0};
  const Regions regions(stack_);
  const StackWave wave(regions, k_, from.theta_rad);
  const std::vector<Complex>& level_phases = phases({radial.x, radial.y, 0});
  StackWave::Field field{};
  double height = Bounds::infinity;
  for (Index t = 0, point = 0; t < std::ssize(rules_); ++t) {
    const Triangle triangle = component_->mesh.triangle(t);
    const int region = regions.at(triangle.centroid().z);
    for (int i = 0; i < rules_[t]->count; ++i, ++point) {
      const Vec3 r = points_[point];
      if (r.z != height) field = wave.at(region, height = r.z);
      const Complex weight = rules_[t]->weight[i] / 2 * level_phases[point];
      const Complex forward = weight * field.along, up = weight * field.up,
                    sideways = weight * field.across;
      for (int corner = 0; corner < 3; ++corner) {
        const Vec3 current = r - triangle[corner];
        corners(0, 3 * t + corner) += dot(current, along) * forward + current.z * up;
        corners(1, 3 * t + corner) += dot(current, across) * sideways;
      }
    }
  }
}

Matrix ComponentReception::operator()(std::span<const Direction> directions) const {
  Matrix result(component_->size(), 2 * std::ssize(directions));
  Matrix corners(2, 3 * std::ssize(rules_));
  for (Index d = 0; d < std::ssize(directions); ++d) {
    const Direction from = directions[d];
    if (!is_visible(stack_, from)) continue;
    std::fill_n(corners.data(), corners.size(), 0);
    if (stack_.layers.empty()) {
      add_wave(from.radial(), {from.theta_unit(), from.phi_unit()}, corners);
      if (stack_.has_ground)
        add_wave(mirrored(from.radial()), {-mirrored(from.theta_unit()), -from.phi_unit()},
                 corners);
    } else {
      add_wave_in_layers(from, corners);
    }
    for (const int unit : {0, 1}) {
      for (Index f = 0; const RwgFunction& function : component_->basis.functions)
        result(f++, 2 * d + unit) = function.from_corners([&](int i) { return corners(unit, i); });
    }
  }
  return result;
}

}  // namespace ninefold
