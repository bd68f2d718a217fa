#include "physics/block_assembly.hpp"

#include "core/parallel.hpp"
#include "quadrature/triangle_rules.hpp"

namespace ninefold {

CornerMap::CornerMap(const Component& component)
    : stride((std::ssize(component.mesh.triangles) + max_lanes - 1) / max_lanes * max_lanes),
      uses(3 * component.mesh.triangles.size()) {
  const auto position = [&](int corner) {
    return static_cast<int>(corner % 3 * stride + corner / 3);
  };
  for (int f = 0; const auto& [plus, minus] : component.basis.functions) {
    uses[plus].push_back({f, 1});
    if (minus != RwgFunction::none) uses[minus].push_back({f, -1});
    terms.push_back({position(plus), position(minus == RwgFunction::none ? plus : minus)});
    if (minus == RwgFunction::none && f < component.basis.whole_count) grounded.push_back(f);
    ++f;
  }
}

void BlockAssembly::add(Index triangle, const Complex* couplings, Index count, double sign) {
  // Whole functions are ordered by their first triangle.
  const std::span wholes = std::span(row_basis_.functions).first(row_basis_.whole_count);
  const Index whole =
      std::ranges::lower_bound(wholes, 3 * count, {}, &RwgFunction::plus) - wholes.begin();
  const auto* terms = rows_.terms.data();
  for (int corner = 0; corner < 3; ++corner, couplings += 3 * rows_.stride) {
    for (const CornerMap::Use& use : columns_.uses[3 * triangle + corner]) {
      const std::scoped_lock lock(column_locks_[use.function % column_locks_.size()]);
      Complex* column = block_.column(use.function);
      const double factor = sign * use.sign;
      for (Index f = 0; f < whole; ++f)
        column[f] += factor * (couplings[terms[f][0]] - couplings[terms[f][1]]);
      for (const int f : rows_.grounded) column[f] += factor * couplings[terms[f][0]];
      for (Index f = row_basis_.whole_count; f < block_.rows; ++f)
        column[f] += factor * couplings[terms[f][0]];
    }
  }
}

void add_transposed(ConstMatrixView from, MatrixView to) {
  parallel_ranges(to.cols, 16, [&](Index first, Index last) {
    for (Index row = 0; row < to.rows; ++row) {
      for (Index col = first; col < last; ++col) to(row, col) += from(col, row);
    }
  });
}

void add_transpose(Matrix& block) {
  for_upper_triangle(block.rows(), [&](Index i, Index j) {
    // The next tile lies in short runs, which the processor does not foresee.
    constexpr Index ahead = 32;
    if (i + ahead < j) {
      __builtin_prefetch(&block(i + ahead, j));
      __builtin_prefetch(&block(j, i + ahead));
    }
    block(i, j) = block(j, i) = block(i, j) + block(j, i);
  });
}

}  // namespace ninefold
