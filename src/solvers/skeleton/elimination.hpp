#pragma once

#include "core/linalg.hpp"
#include "core/parallel.hpp"
#include "core/shared_jobs.hpp"
#include "core/spill.hpp"
#include "tuning/cutoffs.hpp"

namespace ninefold {

/// Eliminates a box's redundant unknowns R, whose coupling to all outside is that of its skeleton S
/// times a real matrix: Z(out, R) = Z(out, S) T. The kept unknowns K are S and then any others.
///   B_KR' = B_KR - B_KS T,   B_RR' = B_RR - B_RS T - T^T B_SR',   F = B_KR' inverse(B_RR')
///   B_KK <- B_KK - F B_KR'^T
/// The factors are stored in the precision of Real, but computed in double: R does not radiate, so
/// B_RR' is close to imaginary and indefinite, and now and then nearly singular.
template <class Real>
class Elimination {
 public:
  using Scalar = std::complex<Real>;

  Elimination() = default;

  /// `box` is the symmetric matrix of K, then R. It is replaced by the new B_KK.
  Elimination(Matrix& box, const RealMatrix& interpolation)
      : interpolation_(stored<Real>(interpolation)) {
    // The elimination must use T as it is stored.
    RealMatrix t(interpolation.rows(), interpolation.cols());
    copy(interpolation_.view(), t.view());
    const Index s = t.rows(), r = t.cols(), k = box.rows() - r;
    if (k == 0) {  // the root, whose box is too large to copy
      inverse_ = stored<Scalar>(inverse_of(std::exchange(box, {})));
      gain_ = Spillable(Dense<Scalar>(0, r));
      return;
    }
    const MatrixView coupling = box.view().block(0, k, k, r);
    Matrix redundant(box.view().block(k, k, r, r));

    // With W = (B_SR + B_SR') / 2, B_RR' = B_RR - W^T T - T^T W takes one product.
    const MatrixView sum = box.view().block(k, 0, r, s), term = box.view().block(k, k, r, r);
    multiply_real(-1, box.view().block(0, 0, k, s), t, Op::none, 1, coupling);
    parallel_ranges(r, 32, [&](Index first, Index last) {
      for (Index col = 0; col < s; ++col) {
        for (Index row = first; row < last; ++row) sum(row, col) += coupling(col, row);
      }
    });
    multiply_real(0.5, sum, t, Op::none, 0, term);
    for_upper_triangle(r, [&](Index i, Index j) { redundant(j, i) -= term(i, j) + term(j, i); });

    std::vector<double> diagonal(r);
    for (Index i = 0; i < r; ++i) diagonal[i] = std::abs(redundant(i, i));
    Matrix inverse = inverse_of(std::move(redundant));
    const MatrixView gain_transposed = box.view().block(k, 0, r, k);
    multiply<Complex>(1, inverse, Op::none, coupling, Op::transpose, 0, gain_transposed);
    if constexpr (std::is_same_v<Real, float>) detune(diagonal, t, inverse.view(), gain_transposed);
    inverse_ = stored<Scalar>(std::exchange(inverse, {}));
    Dense<Scalar> gain(k, r);
    transpose(gain_transposed, gain.view());
    gain_ = Spillable(std::move(gain));

    // B_KK stays exactly symmetric, without which rounding grows from level to level.
    Matrix kept(box.view().block(0, 0, k, k));
    add_symmetric_product(-1, coupling, gain_transposed, Op::none, kept.view());
    box = std::move(kept);
  }

  /// From what `write` has given.
  explicit Elimination(std::istream& in)
      : interpolation_(read_raw<Real>(in)),
        gain_(read_raw<Scalar>(in)),
        inverse_(read_raw<Scalar>(in)) {}

  void write(std::ostream& out) const {
    write_raw(out, interpolation_.view());
    write_raw(out, gain_.view());
    write_raw(out, inverse_.view());
    rest();
  }

  /// On the way to the root: turns rows of voltages of K and R into the voltages that K has left,
  /// and gives the currents that R would have `alone`.
  void forward(View<Scalar> vectors, View<Scalar> alone) const {
    const View<Scalar> redundant = vectors.columns(gain_.rows(), gain_.cols());
    multiply_real(-1, vectors.columns(0, interpolation_.rows()), interpolation_.view(), Op::none, 1,
                  redundant);
    multiply<Scalar>(-1, redundant, Op::none, gain_.view(), Op::transpose, 1,
                     vectors.columns(0, gain_.rows()));
    multiply<Scalar>(1, redundant, Op::none, inverse_.view(), Op::none, 0, alone);
    rest();
  }

  /// On the way back, from those and the currents of K: gives the true currents of both.
  void backward(View<Scalar> vectors) const {
    const View<Scalar> redundant = vectors.columns(gain_.rows(), gain_.cols());
    multiply<Scalar>(-1, vectors.columns(0, gain_.rows()), Op::none, gain_.view(), Op::none, 1,
                     redundant);
    multiply_real(-1, redundant, interpolation_.view(), Op::transpose, 1,
                  vectors.columns(0, interpolation_.rows()));
    rest();
  }

  /// Moves its matrices to files in this folder.
  void spill(const std::filesystem::path& folder) {
    interpolation_.spill(folder);
    gain_.spill(folder);
    inverse_.spill(folder);
  }

  [[nodiscard]] Index kept() const { return gain_.rows(); }
  [[nodiscard]] double bytes() const {
    return interpolation_.bytes() + gain_.bytes() + inverse_.bytes();
  }

 private:
  template <class T, class From>
  static Spillable<T> stored(const Dense<From>& matrix) {
    Dense<T> own(matrix.rows(), matrix.cols());
    copy(matrix.view(), own.view());
    return Spillable(std::move(own));
  }

  /// Factors in single precision do not notice the digits that the quicker inverse loses.
  static Matrix inverse_of(Matrix symmetric) {
    if constexpr (std::is_same_v<Real, double>) return symmetric_inverse(std::move(symmetric));
    invert_symmetric(symmetric.view());
    return symmetric;
  }

  void rest() const {
    interpolation_.rest();
    gain_.rest();
    inverse_.rest();
  }

  /// Where the redundant block resonates, single precision loses the square of the gain. This
  /// detunes it by a small change to one diagonal entry (Sherman-Morrison), which refinement
  /// corrects like any other error of the factors.
  static void detune(const std::vector<double>& diagonal, const RealMatrix& t, MatrixView inverse,
                     MatrixView gain_transposed) {
    // Unknowns of unlike scales raise the gain harmlessly, and T as much.
    double most_gain = tuning::most_gain;
    for (Index i = 0; i < t.size(); ++i)
      most_gain = std::max(most_gain, tuning::most_gain * std::abs(t.data()[i]));
    Index worst = 0;
    double largest = square(most_gain);
    for (Index col = 0; col < gain_transposed.cols; ++col) {
      for (Index row = 0; row < gain_transposed.rows; ++row) {
        if (std::norm(gain_transposed(row, col)) <= largest) continue;
        largest = std::norm(gain_transposed(row, col));
        worst = row;
      }
    }
    if (largest == square(most_gain)) return;
    const Complex pivot = inverse(worst, worst);
    const double cut = std::min(std::sqrt(largest) / most_gain,
                                1 + tuning::most_detuning * diagonal[worst] * std::abs(pivot));
    if (!(cut > 1)) return;
    const Matrix mode(inverse.columns(worst, 1));
    for (const MatrixView rows : {inverse, gain_transposed}) {
      multiply<Complex>((1 / cut - 1) / pivot, mode, Op::none, Matrix(rows.rows_from(worst, 1)),
                        Op::none, 1, rows);
    }
  }

  Spillable<Real> interpolation_;     ///< T
  Spillable<Scalar> gain_, inverse_;  ///< F and inverse(B_RR')
};

}  // namespace ninefold
