#include "physics/layers/grid_blocks.hpp"

#include "core/linalg.hpp"
#include "tuning/layer_model.hpp"

namespace ninefold {
namespace {

/// Orthonormal columns that hold a term's field at the points which have any weight in it. The
/// kernels have a column for each of those points.
RealMatrix field_directions(std::span<const Matrix> kernels, int term, View<const double> weights,
                            double accuracy) {
  RealMatrix gram(weights.rows, weights.rows);
  for (const PointKernels::Use& use : layered_uses) {
    if (use.row == term) add_gram(as_real(kernels[use.kernel].view()), gram.view());
  }
  double largest = 0;
  for (Index point = 0; point < gram.rows(); ++point) {
    bool is_used = false;
    for (Index f = 0; f < weights.cols && !is_used; ++f) is_used = weights(point, f) != 0;
    for (Index i = 0; i < gram.rows() && !is_used; ++i) gram(point, i) = gram(i, point) = 0;
    largest = std::max(largest, gram(point, point));
  }
  return dominant_basis(std::move(gram), tuning::direction_cutoff * accuracy *
                                             std::sqrt(largest / kernels[0].rows()));
}

}  // namespace

Matrix grid_block(const LayeredGreen& green, const EquivalentPoints& rows, Vec3 offset,
                  const EquivalentPoints& columns, double accuracy) {
  std::vector<Matrix> kernels = green.between(columns.points, -offset, rows.points);
  if (accuracy < tuning::directions_from_accuracy)
    return tested(point_fields(kernels, layered_uses, rows.weights), columns.weights);

  for (Matrix& kernel : kernels) kernel = transposed(kernel.view());
  const auto of_term = [](const EquivalentPoints& set, int term) {
    return set.weights.view().rows_from(term * std::ssize(set.points), std::ssize(set.points));
  };
  std::array<RealMatrix, PointKernels::terms> directions;
  Index rank = 0;
  for (int term = 0; term < PointKernels::terms; ++term) {
    directions[term] = field_directions(kernels, term, of_term(columns, term), accuracy);
    rank += directions[term].cols();
  }
  Matrix fields(rank, rows.weights.cols());
  RealMatrix tests(rank, columns.weights.cols());
  for (Index term = 0, top = 0; term < PointKernels::terms; top += directions[term++].cols()) {
    const RealMatrix& own = directions[term];
    if (own.cols() == 0) continue;
    multiply<double>(1, own, Op::transpose, of_term(columns, term), Op::none, 0,
                     tests.view().rows_from(top, own.cols()));
    for (const auto [kernel, row, column, sign] : layered_uses) {
      if (row != term) continue;
      multiply_real(sign, transposed(times_real(kernels[kernel], own).view()),
                    of_term(rows, column), Op::none, 1, fields.view().rows_from(top, own.cols()));
    }
  }
  return tested(transposed(fields.view()), tests);
}

double grid_block_flops(std::array<Index, 2> points, std::array<Index, 2> functions,
                        double accuracy) {
  const double share = accuracy < tuning::directions_from_accuracy ? 1 : tuning::direction_share;
  return points[0] * (16.0 * share * functions[0] * functions[1] +
                      points[1] * (24.0 * share * functions[0] + tuning::lookup_flops));
}

}  // namespace ninefold
