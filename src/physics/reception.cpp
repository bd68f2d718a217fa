#include "physics/reception.hpp"

#include "physics/kernels.hpp"
#include "physics/medium.hpp"

namespace ninefold {
namespace {

/// Of a field over a triangle, alone and times the rule's u and v.
struct Means {
  Complex plain = 0, u = 0, v = 0;

  Means(const TriangleRule& rule, const auto& field_at) {
    for (int i = 0; i < rule.count; ++i) {
      const Complex value = rule.weight[i] * field_at(i);
      plain += value;
      u += rule.u[i] * value;
      v += rule.v[i] * value;
    }
  }

  /// Adds the voltages of the field along a unit vector to every second of the `corners`. A corner
  /// function integrates to half the mean of r - corner.
  void add(const Triangle& triangle, Vec3 unit, auto factor, Complex* corners) const {
    const auto side1 = dot(unit, triangle[1] - triangle[0]) / 2 * factor;
    const auto side2 = dot(unit, triangle[2] - triangle[0]) / 2 * factor;
    const Complex first = side1 * u + side2 * v;
    corners[0] += first;
    corners[2] += first - side1 * plain;
    corners[4] += first - side2 * plain;
  }
};

}  // namespace

double front(const Component& component, Vec3 along) {
  return dot(along, std::ranges::max(component.mesh.vertices, {},
                                     [&](Vec3 vertex) { return dot(along, vertex); }));
}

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

std::vector<Complex>& ComponentReception::phases(Vec3 radial) const {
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
  const Index count = std::ssize(rules_);
  for (Index t = 0; t < count; ++t) {
    const Means means(*rules_[t], [&](int /*point*/) { return *next++; });
    const Triangle triangle = component_->mesh.triangle(t);
    for (const int unit : {0, 1}) {
      means.add(triangle, units[unit], 1.0, &corners(unit, 3 * t));
      if (stack_.bodies.empty()) continue;
      // The magnetic current j eta0 f has the voltage -j eta0 Int f . H dS.
      means.add(triangle, cross(radial, units[unit]), Complex(0, 1),
                &corners(unit, 3 * (count + t)));
    }
  }
}

std::vector<StackWave::Field> ComponentReception::fields_of(const auto& wave) const {
  const Regions regions(stack_);
  std::vector<StackWave::Field> fields;
  fields.reserve(points_.size());
  for (Index t = 0; t < std::ssize(rules_); ++t) {
    const int region = regions.at(component_->mesh.triangle(t).centroid().z);
    for (int i = 0; i < rules_[t]->count; ++i) {
      const double z = points_[fields.size()].z;
      fields.push_back(i > 0 && z == points_[fields.size() - 1].z ? fields.back()
                                                                  : wave.at(region, z));
    }
  }
  return fields;
}

void ComponentReception::add_wave_in_layers(double azimuth,
                                            std::span<const StackWave::Field> fields,
                                            const Complex* waves, Matrix& corners) const {
  const Vec3 along{std::cos(azimuth), std::sin(azimuth), 0}, across{-along.y, along.x, 0};
  const StackWave::Field* field = fields.data();
  for (Index t = 0; t < std::ssize(rules_);
       field += rules_[t]->count, waves += rules_[t++]->count) {
    const TriangleRule& rule = *rules_[t];
    const Triangle triangle = component_->mesh.triangle(t);
    if (triangle[0].z == triangle[1].z && triangle[0].z == triangle[2].z) {
      const Means means(rule, [&](int i) { return waves[i]; });
      means.add(triangle, along, field->along, &corners(0, 3 * t));
      means.add(triangle, across, field->across, &corners(1, 3 * t));
      continue;
    }
    const auto add = [&](auto part, Vec3 unit, int row) {
      Means(rule, [&](int i) {
        return waves[i] * field[i].*part;
      }).add(triangle, unit, 1.0, &corners(row, 3 * t));
    };
    add(&StackWave::Field::along, along, 0);
    add(&StackWave::Field::up, {0, 0, 1}, 0);
    add(&StackWave::Field::across, across, 1);
  }
}

Matrix ComponentReception::operator()(const SurfaceWave& wave,
                                      std::span<const double> azimuths) const {
  Matrix result(component_->size(), std::ssize(azimuths));
  const std::vector<StackWave::Field> fields = fields_of(wave);
  const Complex beta = wave.wavenumber();
  for (Index d = 0; d < result.cols(); ++d) {
    const Vec3 along = Direction{pi / 2, azimuths[d]}.radial();
    std::vector<Complex>& waves = phases(beta.real() / k_ * along);
    const double reach_m = front(*component_, along);
    for (std::size_t i = 0; beta.imag() != 0 && i < fields.size(); ++i)
      waves[i] *= std::exp(beta.imag() * (reach_m - dot(along, points_[i])));
    Matrix corners(2, 3 * std::ssize(rules_));
    add_wave_in_layers(azimuths[d], fields, waves.data(), corners);
    for (Index f = 0; const RwgFunction& function : component_->basis.functions)
      result(f++, d) = function.from_corners([&](int i) { return corners(0, i) + corners(1, i); });
  }
  return result;
}

Matrix ComponentReception::operator()(std::span<const Direction> directions) const {
  const Regions regions(stack_);
  std::vector<StackWave::Field> fields;
  double fields_theta = Bounds::infinity;
  Matrix result(component_->size(), 2 * std::ssize(directions));
  const Index count = 3 * std::ssize(rules_);
  Matrix corners(2, stack_.bodies.empty() ? count : 2 * count);
  const Sheet* air = component_->basis.sheet(Face::air);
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
      if (from.theta_rad != fields_theta)
        fields = fields_of(StackWave(regions, k_, fields_theta = from.theta_rad));
      const Vec3 radial = from.radial();
      add_wave_in_layers(from.phi_rad, fields, phases({radial.x, radial.y, 0}).data(), corners);
    }
    for (const int unit : {0, 1}) {
      Complex* voltages = result.column(2 * d + unit);
      if (air != nullptr) {
        for (const auto& [f, corner, weight] : air->electric)
          voltages[f] += weight * corners(unit, corner);
        for (const auto& [f, corner, weight] : air->magnetic)
          voltages[f] += weight * corners(unit, count + corner);
      } else if (stack_.bodies.empty()) {
        for (const RwgFunction& function : component_->basis.functions)
          *voltages++ = function.from_corners([&](int i) { return corners(unit, i); });
      }
    }
  }
  return result;
}

}  // namespace ninefold
