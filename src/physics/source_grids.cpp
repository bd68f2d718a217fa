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
      grid.axes[axis] = {box.low[axis], box.high[axis],
                         chebyshev_count(units[axis] * box.size()[axis], distance_m,
                                         k * strata.regions().most_index, accuracy)};
    }
    grids_.push_back(std::move(grid));
  }
}

std::vector<Vec3> SourceGrids::Grid::nodes() const {
  std::vector<Vec3> points;
  for (const double z : axes[2].nodes()) {
    for (const double v : axes[1].nodes()) {
      for (const double u : axes[0].nodes()) points.push_back({u, v, z});
    }
  }
  return points;
}

void SourceGrids::Grid::find_shares(Vec3 at, std::span<double> values) const {
  thread_local std::array<std::vector<double>, 3> shares;
  for (int axis = 0; axis < 3; ++axis) {
    shares[axis].resize(axes[axis].size());
    axes[axis].find_shares(at[axis], shares[axis]);
  }
  double* value = values.data();
  for (const double up : shares[2]) {
    for (const double across : shares[1]) {
      for (const double along : shares[0]) *value++ = up * across * along;
    }
  }
}

LocalExpansion SourceGrids::on(const Triangle& triangle) const {
  const Grid& grid = *std::ranges::find(grids_, strata_->of(triangle), &Grid::stratum);
  const auto evaluate = [this, &grid](Vec3 point, std::span<double> values) {
    grid.find_shares(coordinates(point), values);
  };
  const double radius = radius_of(triangle);
  return {
      grid.first, grid.size(),
      &accurate_rule(radius / distance_m_, strata_->regions().most_index * k_ * radius, accuracy_),
      evaluate};
}

std::vector<Vec3> SourceGrids::positions() const {
  std::vector<Vec3> points;
  for (const Grid& grid : grids_) {
    for (const auto [u, v, z] : grid.nodes())
      points.push_back(u * frame_.a + v * frame_.b + Vec3{0, 0, z});
  }
  return points;
}

EquivalentPoints SourceGrids::points() const {
  Index functions = 0;
  for (const Component& component : components_) functions += component.size();
  EquivalentPoints result{positions(), RealMatrix(PointKernels::terms * size(), functions)};
  add_expansion_weights(
      components_, [](const Component& own) { return own.basis.metal_terms(own.mesh); },
      [&](const Triangle& triangle) { return on(triangle); }, k_, result.weights.view());
  return result;
}

}  // namespace ninefold
