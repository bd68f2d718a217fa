#include "solvers/reduced/covering_modes.hpp"

#include <cmath>
#include <numeric>

#include "core/linalg.hpp"

namespace ninefold {
namespace {

/// Modes from fewer samples than this for each would not hold others like them.
constexpr Index samples_per_mode = 3;

/// The eigenvectors of a^T a, the weakest first.
RealMatrix principal_axes(const RealMatrix& a) {
  RealMatrix gram(a.cols(), a.cols());
  add_gram(a, gram.view());
  return symmetric_eigenpairs(std::move(gram)).vectors;
}

/// How many of the axes, which rise in strength, can go; `losses` are then each group's, squared.
Index count_weak(const RealMatrix& coordinates, Index group, double bound,
                 std::vector<double>& losses) {
  losses.assign(coordinates.rows() / group, 0);
  for (Index axis = 0; axis < coordinates.cols(); ++axis) {
    for (Index row = 0; row < coordinates.rows(); ++row) {
      losses[row / group] += square(coordinates(row, axis));
    }
    if (std::ranges::max(losses) > square(bound)) return axis;
  }
  return coordinates.cols();
}

}  // namespace

RealMatrix covering_modes(const RealMatrix& samples, Index group, double bound) {
  const Index size = samples.cols();
  if (size == 0) return {};
  RealMatrix weighted = samples, best;
  std::vector<double> losses;
  for (int pass = 0; pass < 3; ++pass) {
    const RealMatrix axes = principal_axes(weighted);
    Index kept =
        size - count_weak(product<double>(samples, Op::none, axes, Op::none), group, bound, losses);
    if (samples_per_mode * kept > samples.rows()) kept = size;
    if (pass == 0 || kept < best.cols()) {
      best = RealMatrix(size, kept);
      for (Index i = 0; i < kept; ++i) std::copy_n(axes.column(size - 1 - i), size, best.column(i));
    }
    if (kept == 0 || kept == size) break;
    // The groups that fare worst count for more the next time.
    const double mean = std::reduce(losses.begin(), losses.end()) / std::ssize(losses);
    for (double& loss : losses) loss = std::sqrt(std::max(1.0, loss / mean));
    for (Index col = 0; col < size; ++col) {
      for (Index row = 0; row < samples.rows(); ++row) weighted(row, col) *= losses[row / group];
    }
  }
  return best;
}

}  // namespace ninefold
