#include "strategy/periodic/cell_basis.hpp"

#include "core/linalg.hpp"

namespace ninefold {

CellBasis::CellBasis(const Structure& cell) {
  for (const std::vector<Index>& joint : cell.dofs.joints)
    halves_.insert(halves_.end(), joint.begin(), joint.end());
  columns_ = RealMatrix(cell.coefficients(), std::ssize(halves_));
  for (Index i = 0; i < size(); ++i) columns_(halves_[i], i) = 1;
}

void CellBasis::add(ConstMatrixView currents) {
  constexpr double negligible = 1e-10;  // of a current; little more than its rounding
  RealMatrix all(columns_.rows(), size() + 2 * currents.cols);
  Index count = size();
  copy(columns_.view(), all.view().columns(0, count));
  const std::vector<double> sizes = column_norms(as_real(currents));
  for (Index part = 0; part < 2 * currents.cols; ++part) {
    const View<double> next = all.view().columns(count, 1);
    for (Index f = 0; f < next.rows; ++f)
      next(f, 0) = as_real(currents)(2 * f + part % 2, part / 2);
    for (int pass = 0; pass < 2 && count > 0; ++pass) {
      const View<const double> known = all.view().columns(0, count);
      multiply<double>(-1, known, Op::none, product<double>(known, Op::transpose, next, Op::none),
                       Op::none, 1, next);
    }
    const double rest = column_norms(next)[0];
    if (!(rest > negligible * sizes[part / 2])) continue;
    for (Index f = 0; f < next.rows; ++f) next(f, 0) /= rest;
    ++count;
  }
  // A cell that no source reaches still needs one unknown.
  if (count == 0) all(0, count++) = 1;
  columns_ = RealMatrix(all.view().columns(0, count));
}

Matrix CellBasis::expand(ConstMatrixView currents) const {
  Matrix result(currents.cols, columns_.rows());
  multiply_real(1, transposed(currents), columns_.view().columns(0, currents.rows), Op::transpose,
                0, result.view());
  return transposed(result.view());
}

}  // namespace ninefold
