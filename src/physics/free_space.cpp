#include "physics/block_integrator.hpp"
#include "physics/medium.hpp"

namespace ninefold {
namespace {

/// The Fourier transform Int unit . f exp(+j k radial . r) dS of a component's functions, to 1e-8.
class ComponentTransform {
 public:
  ComponentTransform(const Component& component, double k) : component_(&component), k_(k) {
    for (std::size_t t = 0; t < component.mesh.triangles.size(); ++t) {
      const Triangle triangle = component.mesh.triangle(t);
      const TriangleRule* rule = &accurate_rule(0, k * radius_of(triangle), 1e-8);
      rules_.push_back(rule);
      for (int i = 0; i < rule->count; ++i) {
        points_.push_back(triangle[0] + offset_at(triangle, rule->u[i], rule->v[i]));
      }
    }
    while (points_.size() % max_lanes != 0) points_.emplace_back();
  }

  [[nodiscard]] Matrix operator()(std::span<const Direction> directions) const {
    const Mesh& mesh = component_->mesh;
    Matrix result(component_->size(), 2 * std::ssize(directions));
    std::vector<double> half_turns(points_.size());
    std::vector<Complex> waves(points_.size());
    Matrix corners(2, 3 * std::ssize(mesh.triangles));
    for (Index d = 0; d < std::ssize(directions); ++d) {
      const Vec3 wave = k_ / pi * directions[d].radial();
      const std::array units{directions[d].theta_unit(), directions[d].phi_unit()};
      std::ranges::transform(points_, half_turns.begin(), [&](Vec3 r) { return dot(wave, r); });
      phasors(half_turns, waves.data());
      const Complex* next = waves.data();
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
        const Triangle triangle = mesh.triangle(t);
        for (const int unit : {0, 1}) {
          const double side1 = dot(units[unit], triangle[1] - triangle[0]) / 2;
          const double side2 = dot(units[unit], triangle[2] - triangle[0]) / 2;
          const Complex first = side1 * mean_u + side2 * mean_v;
          corners(unit, 3 * t) = first;
          corners(unit, 3 * t + 1) = first - side1 * mean;
          corners(unit, 3 * t + 2) = first - side2 * mean;
        }
      }
      for (const int unit : {0, 1}) {
        for (Index f = 0; const RwgFunction& function : component_->basis.functions)
          result(f++, 2 * d + unit) =
              function.from_corners([&](int i) { return corners(unit, i); });
      }
    }
    return result;
  }

 private:
  const Component* component_;
  double k_;
  std::vector<const TriangleRule*> rules_;  ///< for each triangle
  std::vector<Vec3> points_;                ///< theirs in turn, padded for `phasors`
};

struct FreeSpace final : Medium {
  double frequency_hz;
  explicit FreeSpace(double hertz) : frequency_hz(hertz) {}

  [[nodiscard]] std::unique_ptr<BlockSource> impedance_blocks(const Structure& structure,
                                                              double accuracy) const override {
    return std::make_unique<BlockIntegrator>(structure, frequency_hz, accuracy);
  }
  [[nodiscard]] Reception reception(const Component& component) const override {
    return ComponentTransform(component, wavenumber(frequency_hz));
  }
};

}  // namespace

std::unique_ptr<Medium> medium_at(double frequency_hz) {
  return std::make_unique<FreeSpace>(frequency_hz);
}

}  // namespace ninefold
