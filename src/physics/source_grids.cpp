#include "physics/source_grids.hpp"

#include <map>

#include "physics/moments.hpp"
#include "quadrature/triangle_rules.hpp"

namespace ninefold {

SourceGrids::SourceGrids(std::span<const Component> components, const Strata& strata,
                         const Lattice& frame, double distance_m, double k, double accuracy)
    : components_(components),
      strata_(&strata),
      frame_(frame),
      distance_m_(distance_m),
      k_(k),
      index_(strata.regions().most_index),
      accuracy_(accuracy) {
  std::map<int, Bounds> boxes;
  for (const Component& component : components) {
    for (std::size_t t = 0; t < component.mesh.triangles.size(); ++t) {
      const Triangle triangle = component.mesh.triangle(t);
      Bounds& box = boxes[strata.of(triangle)];
      for (const Vec3 corner : triangle.corners) box.add(coordinates(corner));
    }
  }
  const Vec3 units{norm(frame.a), norm(frame.b), 1};
  for (auto [stratum, box] : boxes) {
    if (strata[stratum].is_flat()) box.low.z = box.high.z = strata[stratum].low;
    Grid grid{stratum, strata[stratum].region, {}, grids_.empty() ? 0 : size()};
    for (int axis = 0; axis < 3; ++axis) {
      grid.axes[axis] = {
          box.low[axis], box.high[axis],
          chebyshev_count(units[axis] * box.size()[axis], distance_m, k * index_, accuracy)};
    }
    grids_.push_back(std::move(grid));
  }
}

SourceGrids::SourceGrids(std::span<const Component> components, int medium, double index,
                         const Lattice& frame, double distance_m, double k, double accuracy)
    : components_(components),
      frame_(frame),
      distance_m_(distance_m),
      k_(k),
      index_(index),
      accuracy_(accuracy) {
  Bounds box;
  for (const Component& component : components) {
    for (std::size_t t = 0; t < component.mesh.triangles.size(); ++t) {
      if (!component.mesh.face(t).borders(medium)) continue;
      for (const Vec3 corner : component.mesh.triangle(t).corners) box.add(coordinates(corner));
    }
  }
  // A derivative takes one node more. Across a flat box it is a central difference.
  const Vec3 units{norm(frame.a), norm(frame.b), 1};
  const double least_m = std::sqrt(accuracy) / (k * index + 1 / distance_m);
  Grid& grid = grids_.emplace_back();
  for (int axis = 0; axis < 3; ++axis) {
    const double length_m = units[axis] * box.size()[axis], middle = box.centre()[axis],
                 half = std::max(length_m, least_m) / (2 * units[axis]);
    grid.axes[axis] = {middle - half, middle + half,
                       chebyshev_count(length_m, distance_m, k * index, accuracy) + 1};
  }
}

RealMatrix SourceGrids::moments(const Triangle& triangle, const Grid& grid) const {
  const double radius = radius_of(triangle);
  const TriangleRule& rule = accurate_rule(radius / distance_m_, index_ * k_ * radius, accuracy_);
  RealMatrix result(grid.size(), 4);
  std::array<std::vector<double>, 3> shares;
  for (int axis = 0; axis < 3; ++axis) shares[axis].resize(grid.axes[axis].size());
  for (int i = 0; i < rule.count; ++i) {
    const Vec3 offset = offset_at(triangle, rule.u[i] - 1.0 / 3, rule.v[i] - 1.0 / 3),
               at = coordinates(triangle.centroid() + offset);
    for (int axis = 0; axis < 3; ++axis) grid.axes[axis].find_shares(at[axis], shares[axis]);
    Index p = 0;
    for (const double up : shares[2]) {
      for (const double across : shares[1]) {
        for (const double along : shares[0]) {
          const double share = rule.weight[i] * up * across * along;
          result(p, 0) += share;
          result(p, 1) += share * offset.x;
          result(p, 2) += share * offset.y;
          result(p++, 3) += share * offset.z;
        }
      }
    }
  }
  return result;
}

std::vector<Vec3> SourceGrids::positions() const {
  std::vector<Vec3> points;
  for (const Grid& grid : grids_) {
    for (const double z : grid.axes[2].nodes()) {
      for (const double v : grid.axes[1].nodes()) {
        for (const double u : grid.axes[0].nodes())
          points.push_back(u * frame_.a + v * frame_.b + Vec3{0, 0, z});
      }
    }
  }
  return points;
}

void SourceGrids::add_weights(
    const std::function<std::vector<CornerTerm>(const Component&)>& terms_of,
    View<double> weights) const {
  for (Index first = 0; const Component& component : components_) {
    std::vector<CornerTerm> terms = terms_of(component);
    std::ranges::stable_sort(terms, {}, &CornerTerm::corner);
    for (auto term = terms.begin(); term != terms.end();) {
      const int t = term->corner / 3;
      const Triangle triangle = component.mesh.triangle(t);
      const Grid& grid = strata_ == nullptr
                             ? grids_.front()
                             : *std::ranges::find(grids_, strata_->of(triangle), &Grid::stratum);
      const RealMatrix means = moments(triangle, grid);
      // A corner function is (r - corner) / (2 area), and its divergence 1 / area.
      for (; term != terms.end() && term->corner / 3 == t; ++term) {
        const auto [function, corner, weight] = *term;
        const Vec3 from_corner = triangle.centroid() - triangle[corner % 3];
        double* to = &weights(grid.first, first + function);
        for (int axis = 0; axis < 3; ++axis, to += size()) {
          for (Index p = 0; p < means.rows(); ++p)
            to[p] += weight / 2 * (means(p, axis + 1) + from_corner[axis] * means(p, 0));
        }
        for (Index p = 0; p < means.rows(); ++p) to[p] += weight / k_ * means(p, 0);
      }
    }
    first += component.size();
  }
}

EquivalentPoints SourceGrids::points() const {
  Index functions = 0;
  for (const Component& component : components_) functions += component.size();
  EquivalentPoints result{positions(), RealMatrix(PointKernels::terms * size(), functions)};
  add_weights([](const Component& own) { return own.basis.metal_terms(own.mesh); },
              result.weights.view());
  return result;
}

}  // namespace ninefold
