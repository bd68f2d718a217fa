#include "physics/expansion_weights.hpp"

#include "physics/moments.hpp"

namespace ninefold {
namespace {

/// The means over a triangle of each smooth function (rows), alone and times the offset from the
/// centroid along x, y and z.
RealMatrix means_of(const LocalExpansion& expansion, const Triangle& triangle) {
  RealMatrix means(expansion.count, 4);
  std::vector<double> values(expansion.count);
  const TriangleRule& rule = *expansion.rule;
  for (int i = 0; i < rule.count; ++i) {
    const Vec3 offset = offset_at(triangle, rule.u[i] - 1.0 / 3, rule.v[i] - 1.0 / 3);
    expansion.evaluate(triangle.centroid() + offset, values);
    for (int col = 0; col < 4; ++col) {
      const double factor = rule.weight[i] * (col == 0 ? 1 : offset[col - 1]);
      double* to = means.column(col);
#pragma omp simd
      for (Index p = 0; p < expansion.count; ++p) to[p] += factor * values[p];
    }
  }
  return means;
}

}  // namespace

void add_expansion_weights(std::span<const Component> components,
                           const std::function<std::vector<CornerTerm>(const Component&)>& terms_of,
                           const std::function<LocalExpansion(const Triangle&)>& expansion_on,
                           double k, View<double> weights) {
  const Index size = weights.rows / PointKernels::terms;
  for (Index first = 0; const Component& component : components) {
    std::vector<CornerTerm> terms = terms_of(component);
    std::ranges::stable_sort(terms, {}, &CornerTerm::corner);
    for (auto term = terms.begin(); term != terms.end();) {
      const int t = term->corner / 3;
      const Triangle triangle = component.mesh.triangle(t);
      const LocalExpansion expansion = expansion_on(triangle);
      const RealMatrix means = means_of(expansion, triangle);
      // A corner function is (r - corner) / (2 area), and its divergence 1 / area.
      for (; term != terms.end() && term->corner / 3 == t; ++term) {
        const auto [function, corner, weight] = *term;
        const Vec3 from_corner = triangle.centroid() - triangle[corner % 3];
        double* to = &weights(expansion.first, first + function);
        for (int axis = 0; axis < 3; ++axis, to += size) {
          for (Index p = 0; p < means.rows(); ++p)
            to[p] += weight / 2 * (means(p, axis + 1) + from_corner[axis] * means(p, 0));
        }
        for (Index p = 0; p < means.rows(); ++p) to[p] += weight / k * means(p, 0);
      }
    }
    first += component.size();
  }
}

}  // namespace ninefold
