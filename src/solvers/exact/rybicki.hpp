#pragma once

#include "core/linalg.hpp"
#include "core/progress.hpp"
#include "solvers/exact/slabs.hpp"
#include "solvers/exact/welded_inverse.hpp"

namespace ninefold {

/// For Z = [A B; B^T C] with A block Toeplitz over the slabs: the block Levinson (Rybicki)
/// recursion for A, and the Schur complement C - B^T inverse(A) B for the rest.
class RybickiInverse final : public WeldedInverse {
 public:
  RybickiInverse(const System& system, Observer& observer)
      : RybickiInverse(system, find_slabs(system.structure()), observer) {}

 private:
  RybickiInverse(const System& system, Slabs slabs, Observer& observer)
      : WeldedInverse(system.structure(), std::move(slabs.unknowns)), shape_(slabs.shape) {
    const auto repeated = unknowns().first(shape_.count * shape_.size);
    const auto rest = unknowns().last(shape_.rest);
    recurse(system.entries(repeated.first(shape_.size), repeated), observer);

    const Matrix border = system.entries(repeated, rest);
    response_ = border;
    constexpr Index chunk = 256;
    Progress progress(observer, "Solving the margins", static_cast<double>(shape_.rest));
    for (Index first = 0; first < shape_.rest; first += chunk) {
      solve_toeplitz(response_.view().columns(first, std::min(chunk, shape_.rest - first)));
      progress.advance(chunk);
    }
    Matrix complement = system.entries(rest, rest);
    multiply<Complex>(-1, border, Op::transpose, response_, Op::none, 1, complement.view());
    complement_ = Lu(std::move(complement));
    progress.finish();
  }

  /// `first_row` is [A_00 A_01 ...]. The vectors of order k fill the top of `forward_` and the
  /// bottom of `backward_`, so that a step's shift by one block moves nothing.
  void recurse(const Matrix& first_row, Observer& observer) {
    const Index n = shape_.count, m = shape_.size;
    forward_ = Matrix(n * m, m);
    backward_ = Matrix(n * m, m);
    for (Index i = 0; i < m; ++i) forward_(i, i) = backward_((n - 1) * m + i, i) = 1;
    Matrix p(first_row.view().columns(0, m)), q = p;
    Progress progress(observer, "Factorising", static_cast<double>(n * (n - 1)) / 2);
    for (Index k = 1; k < n; ++k) {
      // What [0; backward] leaves in the first row; by symmetry [forward; 0] leaves its transpose
      // in the last.
      const Matrix mismatch = product(first_row.view().columns(m, k * m), Op::none,
                                      backward_.view().block((n - k) * m, 0, k * m, m), Op::none);
      Matrix forward_gain = transposed(mismatch.view()), backward_gain = mismatch;
      Lu(q).solve(forward_gain.view());
      Lu(p).solve(backward_gain.view());
      multiply<Complex>(-1, mismatch, Op::none, forward_gain, Op::none, 1, p.view());
      multiply<Complex>(-1, mismatch, Op::transpose, backward_gain, Op::none, 1, q.view());
      for (Index i = 0; i <= k; ++i) {
        const MatrixView f = forward_.view().block(i * m, 0, m, m);
        const MatrixView b = backward_.view().block((n - 1 - k + i) * m, 0, m, m);
        const Matrix old_f(f);
        if (i > 0) multiply<Complex>(-1, b, Op::none, forward_gain, Op::none, 1, f);
        if (i < k) multiply<Complex>(-1, old_f, Op::none, backward_gain, Op::none, 1, b);
      }
      progress.advance(static_cast<double>(k));
    }
    forward_pivot_ = Lu(std::move(p));
    backward_pivot_ = Lu(std::move(q));
    progress.finish();
  }

  /// The formula of Gohberg and Heinig: inverse(A) = F inverse(P) F^T - G inverse(Q) G^T, where F
  /// and G are block lower triangular Toeplitz, with first columns `forward_` and `backward_` moved
  /// down by one block.
  void solve_toeplitz(MatrixView columns) const {
    const Index n = shape_.count, m = shape_.size;
    Matrix result(columns.rows, columns.cols);
    const auto add_term = [&](const Matrix& vector, const Lu& pivot, Index drop, double sign) {
      for (Index first = drop * m; first < n * m; first += m) {
        const Index height = n * m - first;
        const ConstMatrixView factor = vector.view().block(0, 0, height, m);
        Matrix middle =
            product(factor, Op::transpose, columns.block(first, 0, height, columns.cols), Op::none);
        pivot.solve(middle.view());
        multiply<Complex>(sign, factor, Op::none, middle, Op::none, 1,
                          result.view().block(first, 0, height, columns.cols));
      }
    };
    add_term(forward_, forward_pivot_, 0, 1);
    add_term(backward_, backward_pivot_, 1, -1);
    copy(result.view(), columns);
  }

  void solve(MatrixView columns) const override {
    const MatrixView repeated = columns.block(0, 0, response_.rows(), columns.cols);
    const MatrixView rest = columns.block(response_.rows(), 0, shape_.rest, columns.cols);
    multiply<Complex>(-1, response_, Op::transpose, repeated, Op::none, 1, rest);
    complement_.solve(rest);
    solve_toeplitz(repeated);
    multiply<Complex>(-1, response_, Op::none, rest, Op::none, 1, repeated);
  }

  SlabShape shape_;
  /// A forward_ = [P; 0; ...; 0] and A backward_ = [0; ...; 0; Q], each with a unit block there.
  Matrix forward_, backward_;
  Lu forward_pivot_, backward_pivot_;  ///< P and Q
  Matrix response_;                    ///< inverse(A) B
  Lu complement_;
};

}  // namespace ninefold
