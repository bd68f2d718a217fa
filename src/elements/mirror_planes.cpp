#include "elements/mirror_planes.hpp"

#include <algorithm>

namespace ninefold {
namespace {

/// The points that fix a face, a solid or a feed, and numbers that say which it is.
struct Figure {
  std::array<double, 4> kind{};
  std::vector<Vec3> points;
};

std::vector<Figure> figures_of(std::span<const FlatFace> faces, const MeshingRules& rules) {
  std::vector<Figure> figures;
  for (const FlatFace& face : faces) {
    Figure& figure = figures.emplace_back();
    for (const Outline& outline : face) {
      for (const OutlinePoint& point : outline) figure.points.push_back(point.position);
    }
  }
  for (const Solid& solid : rules.solids) {
    Figure& figure = figures.emplace_back(
        Figure{{1, static_cast<double>(solid.kind), solid.radius, 1.0 * solid.filling.body}});
    for (const OutlinePoint& point : solid.base)
      figure.points.insert(figure.points.end(), {point.position, point.position + solid.along});
  }
  return figures;
}

class Reflection {
 public:
  Reflection(Vec3 normal, double tolerance) : normal_(normal), tolerance_(tolerance) {}

  /// Whether one figure's image, moved by `shift`, is the other.
  [[nodiscard]] bool maps(const Figure& from, const Figure& to, Vec3 shift = {}) const {
    const auto is_met = [&](Vec3 point) {
      const Vec3 image = point - 2 * dot(point, normal_) * normal_ + shift;
      return std::ranges::any_of(to.points,
                                 [&](Vec3 other) { return norm(other - image) <= tolerance_; });
    };
    return from.kind == to.kind && from.points.size() == to.points.size() &&
           std::ranges::all_of(from.points, is_met);
  }

  /// A figure in the far wall may have its image a `period` away.
  [[nodiscard]] bool keeps(const std::vector<Figure>& figures, double period = 0) const {
    return std::ranges::all_of(figures, [&](const Figure& from) {
      return std::ranges::any_of(figures, [&](const Figure& to) {
        return maps(from, to) || maps(from, to, period * normal_);
      });
    });
  }

 private:
  Vec3 normal_;
  double tolerance_;
};

}  // namespace

std::array<bool, 2> mirror_planes(std::span<const FlatFace> faces, const MeshingRules& rules,
                                  double tolerance) {
  const auto [a, b] = rules.lattice.value_or(Lattice{{}, {}});
  if (a.y != 0 || b.x != 0) return {};
  const std::vector<Figure> figures = figures_of(faces, rules);
  std::vector<Figure> feeds;
  feeds.reserve(rules.feeds.size());
  for (const auto& [from, to] : rules.feeds) feeds.push_back({.points = {from, to}});
  const Reflection in_x({1, 0, 0}, tolerance), in_y({0, 1, 0}, tolerance);
  return {in_x.keeps(figures) && in_x.keeps(feeds, std::abs(a.x)),
          in_y.keeps(figures) && in_y.keeps(feeds, std::abs(b.y))};
}

}  // namespace ninefold
