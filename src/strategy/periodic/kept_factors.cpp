#include "strategy/periodic/kept_factors.hpp"

#include "tuning/cell_model.hpp"

namespace ninefold {

void KeptFactors::solve(Matrix matrix, MatrixView b) {
  // A step takes 16 n^2 flop for each column, and LU 8 n^3 / 3.
  const Index steps = matrix.rows() / (6 * std::max<Index>(b.cols, tuning::step_columns));
  if (first_ && iterate(matrix, b, steps)) return;
  first_.reset();
  Lu factors(std::move(matrix));
  factors.solve(b);
  if (factorisations_++ == 0 && steps >= tuning::least_steps) first_ = std::move(factors);
}

/// Generalised conjugate residuals (Eisenstat, Elman and Schultz), in one space for all columns.
bool KeptFactors::iterate(const Matrix& matrix, MatrixView b, Index steps) const {
  const Index n = b.rows;
  Matrix x(n, b.cols), residuals(b);
  first_->solve(residuals.view());
  // The images are orthonormal, and the preconditioned matrix times the directions.
  Matrix directions(n, steps * b.cols), images(n, steps * b.cols);
  for (Index step = 0, count = 0; step < steps; ++step) {
    Matrix next = residuals, fields = product(matrix, Op::none, next, Op::none);
    first_->solve(fields.view());
    const Index known = count;
    for (Index col = 0; col < b.cols; ++col) {
      const MatrixView direction = next.view().columns(col, 1),
                       image = fields.view().columns(col, 1);
      const double whole = column_norms(as_real(image))[0];
      for (int pass = 0; pass < 2 && count > 0; ++pass) {
        const Matrix along = product(images.view().columns(0, count), Op::adjoint, image, Op::none);
        multiply<Complex>(-1, images.view().columns(0, count), Op::none, along, Op::none, 1, image);
        multiply<Complex>(-1, directions.view().columns(0, count), Op::none, along, Op::none, 1,
                          direction);
      }
      // What is left of a dependent column is rounding, and no longer its direction's image.
      const double rest = column_norms(as_real(image))[0];
      if (!(rest > 1e-5 * whole)) continue;
      for (Index i = 0; i < n; ++i) {
        images(i, count) = image(i, 0) / rest;
        directions(i, count) = direction(i, 0) / rest;
      }
      ++count;
    }
    if (count == known) return false;
    const MatrixView added = images.view().columns(known, count - known);
    const Matrix along = product(added, Op::adjoint, residuals, Op::none);
    multiply<Complex>(-1, added, Op::none, along, Op::none, 1, residuals.view());
    multiply<Complex>(1, directions.view().columns(known, count - known), Op::none, along, Op::none,
                      1, x.view());
    if (std::ranges::equal(column_norms(as_real(residuals.view())), column_norms(as_real(x.view())),
                           [&](double left, double size) { return left <= accuracy_ * size; })) {
      copy(x.view(), b);
      return true;
    }
  }
  return false;
}

}  // namespace ninefold
