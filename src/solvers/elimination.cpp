#include "solvers/elimination.hpp"

#include "core/parallel.hpp"

namespace ninefold {

template <class Real>
Elimination<Real>::Elimination(Dense<Scalar>& box, const RealMatrix& interpolation)
    : interpolation_(interpolation.rows(), interpolation.cols()) {
  copy(interpolation.view(), interpolation_.view());
  const Index s = interpolation.rows(), r = interpolation.cols(), k = box.rows() - r;
  const View<Scalar> coupling = box.view().block(0, k, k, r);
  Dense<Scalar> redundant(box.view().block(k, k, r, r));

  // With W = (B_SR + B_SR') / 2, B_RR' = B_RR - W^T T - T^T W takes one product.
  Dense<Scalar> mean(box.view().block(k, 0, r, s));
  multiply<Real>(-1, as_real(box.view().block(0, 0, k, s)), Op::none, interpolation_, Op::none, 1,
                 as_real(coupling));
  const View<Scalar> scratch = box.view().block(k, 0, r, s), term = box.view().block(k, k, r, r);
  transpose(coupling.block(0, 0, s, r), scratch);
  for (Index col = 0; col < s; ++col) {
    for (Index row = 0; row < r; ++row) mean(row, col) += scratch(row, col);
  }
  multiply<Real>(0.5, as_real(mean.view()), Op::none, interpolation_, Op::none, 0, as_real(term));
  mean = {};
  for_upper_triangle(r, [&](Index i, Index j) {
    redundant(i, j) = redundant(j, i) = redundant(i, j) - term(i, j) - term(j, i);
  });

  inverse_ = Lu(std::move(redundant)).inverse();
  gain_ = product<Scalar>(coupling, Op::none, inverse_, Op::none);

  // Only the upper triangle is updated. Mirroring it also keeps B_KK exactly symmetric, without
  // which rounding grows from level to level.
  Dense<Scalar> kept(box.view().block(0, 0, k, k));
  constexpr Index panel = 256;
  for (Index first = 0; first < k; first += panel) {
    const Index width = std::min(panel, k - first);
    multiply<Scalar>(-1, gain_.view().block(0, 0, first + width, r), Op::none,
                     coupling.block(first, 0, width, r), Op::transpose, 1,
                     kept.view().block(0, first, first + width, width));
  }
  for_upper_triangle(k, [&](Index i, Index j) { kept(j, i) = kept(i, j); });
  box = std::move(kept);
}

template <class Real>
void Elimination<Real>::forward(View<Scalar> vectors) const {
  const View<Scalar> redundant = vectors.columns(gain_.rows(), gain_.cols());
  multiply<Real>(-1, as_real(vectors.columns(0, interpolation_.rows())), Op::none, interpolation_,
                 Op::none, 1, as_real(redundant));
  multiply<Scalar>(-1, redundant, Op::none, gain_, Op::transpose, 1,
                   vectors.columns(0, gain_.rows()));
  multiply<Scalar>(1, Dense<Scalar>(redundant), Op::none, inverse_, Op::none, 0, redundant);
}

template <class Real>
void Elimination<Real>::backward(View<Scalar> vectors) const {
  const View<Scalar> redundant = vectors.columns(gain_.rows(), gain_.cols());
  multiply<Scalar>(-1, vectors.columns(0, gain_.rows()), Op::none, gain_, Op::none, 1, redundant);
  multiply<Real>(-1, as_real(redundant), Op::none, interpolation_, Op::transpose, 1,
                 as_real(vectors.columns(0, interpolation_.rows())));
}

template class Elimination<float>;
template class Elimination<double>;

}  // namespace ninefold
