#include "physics/fields/current_sheet.hpp"

#include "core/linalg.hpp"
#include "physics/source_grids.hpp"

namespace ninefold {

std::vector<CurrentSheet> CurrentSheet::all_of(const Component& component, const Stack& stack,
                                               const Strata* strata, double k) {
  std::vector<CurrentSheet> sheets;
  sheets.reserve(component.basis.sheets.size());
  for (const Sheet& sheet : component.basis.sheets)
    sheets.push_back({component, sheet, k * std::abs(stack.medium(sheet.medium).index())});
  if (!sheets.empty()) return sheets;
  std::vector<Sheet> by_stratum(strata == nullptr ? 1 : strata->size());
  for (const CornerTerm& term : component.basis.metal_terms(component.mesh)) {
    const Triangle triangle = component.mesh.triangle(term.corner / 3);
    by_stratum[strata == nullptr ? 0 : strata->of(triangle)].electric.push_back(term);
  }
  for (int stratum = 0; stratum < std::ssize(by_stratum); ++stratum) {
    if (by_stratum[stratum].electric.empty()) continue;
    sheets.push_back({component, by_stratum[stratum], k * stack.most_index()});
    sheets.back().stratum = stratum;
  }
  return sheets;
}

CurrentSheet::CurrentSheet(const Component& component, const Sheet& terms, double k)
    : medium(terms.medium), mesh_(&component.mesh), k_(k), terms_{terms.electric} {
  if (!terms.magnetic.empty()) terms_.push_back(terms.magnetic);
  for (const std::vector<CornerTerm>& kind : terms_) {
    for (const CornerTerm& term : kind) triangles_.push_back(term.corner / 3);
  }
  std::ranges::sort(triangles_);
  triangles_.erase(std::ranges::unique(triangles_).begin(), triangles_.end());
  for (const int t : triangles_) {
    for (const Vec3 corner : mesh_->triangle(t).corners) bounds_.add(corner);
  }
  if (!triangles_.empty()) make_grid(component);
}

void CurrentSheet::make_grid(const Component& component) {
  const Vec3 size = bounds_.size();
  grid_from_m_ = tuning::field_grid_from * std::max({size.x, size.y, size.z});
  SourceGrids::Grid grid{};
  for (int axis = 0; axis < 3; ++axis) {
    grid.axes[axis] = {bounds_.low[axis], bounds_.high[axis],
                       chebyshev_count(size[axis], grid_from_m_, k_, tuning::field_grid_accuracy)};
  }
  const Index rows = PointKernels::terms * grid.size();
  if (grid.size() > coarse_->count * std::ssize(triangles_) / 2 ||
      static_cast<double>(sizeof(double)) * rows * component.size() > tuning::most_field_grid_bytes)
    return;
  grid_ = grid.nodes();
  const auto expansion = [&](const Triangle& triangle) {
    const double radius = radius_of(triangle);
    return LocalExpansion{
        0, grid.size(),
        &accurate_rule(radius / grid_from_m_, k_ * radius, tuning::field_grid_accuracy / 100),
        [&grid](Vec3 point, std::span<double> shares) { grid.find_shares(point, shares); }};
  };
  for (const std::vector<CornerTerm>& kind : terms_) {
    add_expansion_weights(
        {&component, 1}, [&](const Component& /*own*/) { return kind; }, expansion, 1,
        weights_.emplace_back(rows, component.size()).view());
  }
}

CurrentSheet::Loaded CurrentSheet::load(ConstMatrixView coefficients) const {
  const Index rows = coefficients.rows, width = rows * std::ssize(terms_),
              nodes = std::ssize(grid_);
  Loaded loaded{width, std::vector<CurrentElement>(width * nodes),
                std::vector<CurrentElement>(width * triangles_.size())};
  for (Index kind = 0; kind < std::ssize(terms_); ++kind) {
    Matrix moments(rows, PointKernels::terms * nodes);
    if (nodes > 0) multiply_real(1, coefficients, weights_[kind], Op::transpose, 0, moments.view());
    for (Index row = 0, own = kind * rows; row < rows; ++row, ++own) {
      for (Index i = 0; i < nodes; ++i) {
        const auto term = [&](int which) { return moments(row, which * nodes + i); };
        loaded.on_grid[i * width + own] = {{term(0), term(1), term(2)}, term(3)};
      }
      const std::vector<Complex> corners =
          corner_sums(terms_[kind], *mesh_, coefficients.rows_from(row, 1));
      for (Index t = 0; t < std::ssize(triangles_); ++t) {
        const Triangle triangle = mesh_->triangle(triangles_[t]);
        auto& [current, divergence] = loaded.triangles[t * width + own];
        for (int i = 0; i < 3; ++i) {
          const Complex amperes = corners[3 * triangles_[t] + i];
          const Vec3 arm = triangle.centroid() - triangle[i];
          for (int axis = 0; axis < 3; ++axis) current[axis] += arm[axis] * amperes;
          divergence += amperes;
        }
      }
    }
  }
  return loaded;
}

}  // namespace ninefold
