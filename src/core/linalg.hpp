#pragma once

#include <vector>

#include "core/matrix.hpp"

/// BLAS and LAPACK. Calls use all threads, or one when made inside `parallel_for`.
namespace ninefold {

/// c = alpha op(a) op(b) + beta c, for real and complex numbers of either precision.
template <class T>
void multiply(std::type_identity_t<T> alpha, In<T> a, Op op_a, In<T> b, Op op_b,
              std::type_identity_t<T> beta, View<T> c);

/// op(a) op(b).
template <class T = Complex>
[[nodiscard]] Dense<T> product(In<T> a, Op op_a, In<T> b, Op op_b) {
  Dense<T> c(op_a == Op::none ? a.rows : a.cols, op_b == Op::none ? b.cols : b.rows);
  multiply<T>(1, a, op_a, b, op_b, 0, c.view());
  return c;
}

/// c = alpha z op(real) + beta c, at half the cost of a complex product.
template <class Real>
void multiply_real(std::type_identity_t<Real> alpha, In<std::complex<Real>> z, In<Real> real, Op op,
                   std::type_identity_t<Real> beta, View<std::complex<Real>> c) {
  multiply<Real>(alpha, as_real(z), Op::none, real, op, beta, as_real(c));
}

/// z times a real matrix.
template <class Real = double>
[[nodiscard]] Dense<std::complex<Real>> times_real(In<std::complex<Real>> z, In<Real> right) {
  Dense<std::complex<Real>> result(z.rows, right.cols);
  multiply_real(1, z, right, Op::none, 0, result.view());
  return result;
}

/// c += alpha a op(b), where that is symmetric, in half the work. Only the upper triangle of c is
/// read, and the result is exactly symmetric.
void add_symmetric_product(Complex alpha, ConstMatrixView a, ConstMatrixView b, Op op_b,
                           MatrixView c);

/// Adds a^T a to the upper triangle of `gram`.
void add_gram(View<const double> a, View<double> gram);

/// The same with a a^T.
void add_row_gram(View<const double> a, View<double> gram);
void add_row_gram(View<const float> a, View<float> gram);

[[nodiscard]] std::vector<double> column_norms(View<const double> matrix);

/// LU factors of a square complex matrix, with row pivoting.
class Lu {
 public:
  Lu() = default;
  /// Throws AccuracyError if the matrix is singular.
  explicit Lu(Matrix matrix);

  /// b = inverse(A) b.
  void solve(MatrixView b) const;
  [[nodiscard]] Matrix inverse() &&;

 private:
  Matrix factors_;
  std::vector<int> pivots_;
};

/// For a matrix that equals its transpose, in half the work of `Lu`. Only the lower triangle is
/// read. Throws AccuracyError if the matrix is singular.
[[nodiscard]] Matrix symmetric_inverse(Matrix matrix);
/// The same in place, by halves, so that nearly all work is in matrix products. Pivots are sought
/// only within blocks of the diagonal, which costs some digits.
void invert_symmetric(MatrixView matrix);

/// The x that minimises |a x - b|, for a tall `a` of full rank.
[[nodiscard]] RealMatrix least_squares(RealMatrix a, const RealMatrix& b);

/// a = u diag(values) v_adjoint, with min(rows, cols) falling values.
struct Svd {
  Matrix u;
  std::vector<double> values;
  Matrix v_adjoint;
};
[[nodiscard]] Svd svd(Matrix a);
[[nodiscard]] std::vector<double> singular_values(Matrix a);

/// Rising eigenvalues and, in columns, their vectors, from the upper triangle of a symmetric
/// matrix.
struct Eigenpairs {
  std::vector<double> values;
  RealMatrix vectors;
};
[[nodiscard]] Eigenpairs symmetric_eigenpairs(RealMatrix a);

/// The fewest orthonormal columns q for which a - a q q^T has no singular value above `cutoff`,
/// from the upper triangle of gram = a^T a.
[[nodiscard]] RealMatrix dominant_basis(RealMatrix gram, double cutoff);

/// The same from `a` itself, which resolves smaller values; `share` is of the largest.
[[nodiscard]] RealMatrix row_space(RealMatrix a, double share);

/// An interpolative decomposition, which chooses a skeleton of columns: a(:, dropped) = a(:, kept)
/// weights.
struct Interpolation {
  std::vector<int> kept, dropped;
  RealMatrix weights;
};
/// Keeps columns until none differs by more than `cutoff` in norm, by a pivoted Cholesky
/// factorisation of the upper triangle of gram = a^T a.
[[nodiscard]] Interpolation interpolate_columns(RealMatrix gram, double cutoff);

}  // namespace ninefold
