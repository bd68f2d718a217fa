#include "core/linalg.hpp"

#include <complex>
#define lapack_complex_float std::complex<float>    // NOLINT: LAPACKE's own switch
#define lapack_complex_double std::complex<double>  // NOLINT
#include <cblas.h>
#include <lapacke.h>

#include <numeric>
#include <stdexcept>
#include <string>

#include "core/parallel.hpp"
#include "core/thin_product.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

CBLAS_TRANSPOSE to_cblas(Op op) {
  return op == Op::none ? CblasNoTrans : op == Op::transpose ? CblasTrans : CblasConjTrans;
}

int leading(Index stride) { return static_cast<int>(std::max<Index>(stride, 1)); }

void require_success(int info, const char* job) {
  if (info != 0) throw AccuracyError(std::string(job) + " failed: LAPACK " + std::to_string(info));
}

void require_regular(int info) {
  if (info != 0)
    throw AccuracyError("the matrix is singular; the frequency may be too low for this mesh");
}

template <class T>
bool is_thin(Index rows) {
  return rows * Index{sizeof(T)} * (std::is_floating_point_v<T> ? 2 : 1) <= thin_column_bytes();
}

/// `multiply_thin` on all threads.
template <class T>
void multiply_thin_in_parallel(double alpha, In<T> a, In<T> b, Op op_b, double beta, View<T> c) {
  constexpr Index least_shared_entries = 1 << 16, tile = 24;
  if (b.rows * b.cols < least_shared_entries) return multiply_thin<T>(alpha, a, b, op_b, beta, c);
  const Index chunk = (c.cols / (thread_count() * tile) + 1) * tile;
  parallel_ranges(c.cols, chunk, [&](Index first, Index last) {
    const Index count = last - first;
    multiply_thin<T>(alpha, a,
                     op_b == Op::none ? b.columns(first, count) : b.rows_from(first, count), op_b,
                     beta, c.columns(first, count));
  });
}

}  // namespace

template <class T>
void multiply(std::type_identity_t<T> alpha, In<T> a, Op op_a, In<T> b, Op op_b,
              std::type_identity_t<T> beta, View<T> c) {
  const auto [m, k] = op_a == Op::none ? std::pair(a.rows, a.cols) : std::pair(a.cols, a.rows);
  const auto [l, n] = op_b == Op::none ? std::pair(b.rows, b.cols) : std::pair(b.cols, b.rows);
  if (k != l || m != c.rows || n != c.cols) throw std::logic_error("multiply: shapes differ");
  if (m == 0 || n == 0) return;
  if (op_a == Op::none && op_b != Op::adjoint && is_thin<T>(m) && std::imag(alpha) == 0 &&
      std::imag(beta) == 0)
    return multiply_thin_in_parallel<T>(std::real(alpha), a, b, op_b, std::real(beta), c);
  const auto call = [&](auto gemm, auto scale, auto keep) {
    gemm(CblasColMajor, to_cblas(op_a), to_cblas(op_b), m, n, k, scale, a.data, leading(a.stride),
         b.data, leading(b.stride), keep, c.data, leading(c.stride));
  };
  if constexpr (std::is_same_v<T, float>) call(cblas_sgemm, alpha, beta);
  if constexpr (std::is_same_v<T, double>) call(cblas_dgemm, alpha, beta);
  if constexpr (std::is_same_v<T, SingleComplex>) call(cblas_cgemm, &alpha, &beta);
  if constexpr (std::is_same_v<T, Complex>) call(cblas_zgemm, &alpha, &beta);
}

template void multiply<float>(float, In<float>, Op, In<float>, Op, float, View<float>);
template void multiply<double>(double, In<double>, Op, In<double>, Op, double, View<double>);
template void multiply<SingleComplex>(SingleComplex, In<SingleComplex>, Op, In<SingleComplex>, Op,
                                      SingleComplex, View<SingleComplex>);
template void multiply<Complex>(Complex, In<Complex>, Op, In<Complex>, Op, Complex, View<Complex>);

void add_gram(View<const double> a, View<double> gram) {
  cblas_dsyrk(CblasColMajor, CblasUpper, CblasTrans, a.cols, a.rows, 1, a.data, leading(a.stride),
              1, gram.data, leading(gram.stride));
}

void add_row_gram(View<const double> a, View<double> gram) {
  cblas_dsyrk(CblasColMajor, CblasUpper, CblasNoTrans, a.rows, a.cols, 1, a.data, leading(a.stride),
              1, gram.data, leading(gram.stride));
}

void add_row_gram(View<const float> a, View<float> gram) {
  cblas_ssyrk(CblasColMajor, CblasUpper, CblasNoTrans, a.rows, a.cols, 1, a.data, leading(a.stride),
              1, gram.data, leading(gram.stride));
}

std::vector<double> column_norms(View<const double> matrix) {
  std::vector<double> norms(matrix.cols);
  for (Index col = 0; col < matrix.cols; ++col)
    norms[col] = cblas_dnrm2(matrix.rows, matrix.column(col), 1);
  return norms;
}

Lu::Lu(Matrix matrix) : factors_(std::move(matrix)), pivots_(factors_.rows()) {
  const Index n = factors_.rows();
  require_regular(
      LAPACKE_zgetrf_work(LAPACK_COL_MAJOR, n, n, factors_.data(), leading(n), pivots_.data()));
}

void Lu::solve(MatrixView b) const {
  const Index n = factors_.rows();
  require_success(LAPACKE_zgetrs_work(LAPACK_COL_MAJOR, 'N', n, b.cols, factors_.data(), leading(n),
                                      pivots_.data(), b.data, leading(b.stride)),
                  "a triangular solve");
}

Matrix Lu::inverse() && {
  const Index n = factors_.rows();
  Matrix work(n + 1, 64);
  require_success(LAPACKE_zgetri_work(LAPACK_COL_MAJOR, n, factors_.data(), leading(n),
                                      pivots_.data(), work.data(), work.size()),
                  "an inversion");
  return std::move(factors_);
}

Matrix symmetric_inverse(Matrix matrix) {
  constexpr int panel = 64;
  const Index n = matrix.rows();
  Matrix work(n + panel + 1, panel + 3);  // wider than zsytrf's panel; see `decompose`
  std::vector<int> pivots(n);
  require_regular(LAPACKE_zsytrf_work(LAPACK_COL_MAJOR, 'L', n, matrix.data(), leading(n),
                                      pivots.data(), work.data(), work.size()));
  require_success(LAPACKE_zsytri2x_work(LAPACK_COL_MAJOR, 'L', n, matrix.data(), leading(n),
                                        pivots.data(), work.data(), panel),
                  "an inversion");
  for_upper_triangle(n, [&](Index i, Index j) { matrix(i, j) = matrix(j, i); });
  return matrix;
}

void add_symmetric_product(Complex alpha, ConstMatrixView a, ConstMatrixView b, Op op_b,
                           MatrixView c) {
  constexpr Index panel = 256;
  for (Index first = 0; first < c.cols; first += panel) {
    const Index width = std::min(panel, c.cols - first);
    multiply<Complex>(alpha, a.rows_from(0, first + width), Op::none,
                      op_b == Op::none ? b.columns(first, width) : b.rows_from(first, width), op_b,
                      1, c.block(0, first, first + width, width));
  }
  for_upper_triangle(c.rows, [&](Index i, Index j) { c(j, i) = c(i, j); });
}

/// For [P Q^T; Q R], with G = Q inverse(P) and S = R - G Q^T, the inverse has inverse(S) in the
/// place of R, H = -inverse(S) G in that of Q, and inverse(P) - H^T G in that of P.
void invert_symmetric(MatrixView matrix) {
  constexpr Index pivoted = 192;
  const Index n = matrix.rows, first = n / 2, second = n - first;
  if (n <= pivoted) return copy(symmetric_inverse(Matrix(matrix)).view(), matrix);
  const MatrixView p = matrix.block(0, 0, first, first), q = matrix.block(first, 0, second, first),
                   r = matrix.block(first, first, second, second),
                   above = matrix.block(0, first, first, second);
  invert_symmetric(p);
  const Matrix gain = product<Complex>(q, Op::none, p, Op::none);
  for_upper_triangle(second, [&](Index i, Index j) { r(i, j) = r(j, i); });
  add_symmetric_product(-1, gain, q, Op::transpose, r);
  invert_symmetric(r);
  multiply<Complex>(-1, r, Op::none, gain, Op::none, 0, q);
  transpose(q, above);
  add_symmetric_product(-1, above, gain, Op::none, p);
}

RealMatrix least_squares(RealMatrix a, const RealMatrix& b) {
  const Index m = a.rows(), n = a.cols();
  std::vector<double> reflectors(n);
  require_success(LAPACKE_dgeqrf(LAPACK_COL_MAJOR, m, n, a.data(), m, reflectors.data()),
                  "a QR factorisation");
  const RealMatrix r(a.view().rows_from(0, n));
  require_success(LAPACKE_dorgqr(LAPACK_COL_MAJOR, m, n, n, a.data(), m, reflectors.data()),
                  "a QR factorisation");
  RealMatrix x = product<double>(a, Op::transpose, b, Op::none);
  cblas_dtrsm(CblasColMajor, CblasLeft, CblasUpper, CblasNoTrans, CblasNonUnit, n, x.cols(), 1,
              r.data(), leading(n), x.data(), leading(n));
  return x;
}

namespace {

/// OpenBLAS's zgemv reads one entry past the end of its vector. For a row of a matrix that entry
/// lies in the next column, so each matrix here has a spare one, and so has the workspace.
Svd decompose(Matrix given, bool with_vectors) {
  const Index m = given.rows(), n = given.cols(), rank = std::min(m, n),
              kept = with_vectors ? rank : 0;
  Matrix a(m, n + 1), u(m, kept + 1), v_adjoint(kept, n + 1);
  copy(std::exchange(given, {}).view(), a.view());
  std::vector<double> values(rank), real_work(rank * (5 * kept + 2 * std::max(m, n) + 7) + 1);
  std::vector<int> integer_work(8 * rank + 1);
  const auto call = [&](Complex* work, Index size) {
    require_success(
        LAPACKE_zgesdd_work(LAPACK_COL_MAJOR, with_vectors ? 'S' : 'N', m, n, a.data(), leading(m),
                            values.data(), u.data(), leading(m), v_adjoint.data(), leading(kept),
                            work, size, real_work.data(), integer_work.data()),
        "a singular value decomposition");
  };
  const auto is_finite = [](Complex entry) { return std::isfinite(entry.real() + entry.imag()); };
  if (!std::all_of(a.data(), a.column(n), is_finite))
    throw AccuracyError("a singular value decomposition failed: an entry is not a number");
  Complex wanted;
  call(&wanted, -1);
  const auto size = static_cast<Index>(wanted.real());
  call(Matrix(size + std::max(m, n), 1).data(), size);
  return {Matrix(u.view().columns(0, kept)), std::move(values),
          Matrix(v_adjoint.view().columns(0, n))};
}

}  // namespace

Svd svd(Matrix a) { return decompose(std::move(a), true); }

std::vector<double> singular_values(Matrix a) { return decompose(std::move(a), false).values; }

Eigenpairs symmetric_eigenpairs(RealMatrix a) {
  std::vector<double> values(a.rows());
  require_success(LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'U', a.rows(), a.data(), leading(a.rows()),
                                 values.data()),
                  "an eigenvalue decomposition");
  return {std::move(values), std::move(a)};
}

namespace {

/// The right singular vectors whose values are above `cutoff` plus `share` of the largest.
RealMatrix strong_directions(RealMatrix a, double cutoff, double share) {
  const Index m = a.rows(), n = a.cols(), rank = std::min(m, n);
  if (rank == 0) return {n, 0};
  RealMatrix u(m, rank), v_transposed(rank, n);
  std::vector<double> values(rank);
  require_success(LAPACKE_dgesdd(LAPACK_COL_MAJOR, 'S', m, n, a.data(), m, values.data(), u.data(),
                                 m, v_transposed.data(), rank),
                  "a singular value decomposition");
  const Index kept =
      std::ranges::count_if(values, [&](double v) { return v > cutoff + share * values[0]; });
  return transposed(v_transposed.view().block(0, 0, kept, n));
}

/// Pivoted Cholesky, until no pivot of R is above `cutoff`. The first rows of the upper triangle
/// become R, with its columns in the returned order; those rows are as many as are `kept`.
Interpolation factor_gram(RealMatrix& gram, double cutoff) {
  const Index n = gram.rows();
  std::vector<int> order(n);
  std::iota(order.begin(), order.end(), 1);
  double largest = 0;
  for (Index i = 0; i < n; ++i) largest = std::max(largest, gram(i, i));
  int rank = 0;
  if (largest > square(cutoff)) {
    // Pivots below the rounding of the largest are noise.
    const double threshold = std::max(square(cutoff), 1e-15 * largest);
    std::vector<double> work(2 * n);
    const int info = LAPACKE_dpstrf_work(LAPACK_COL_MAJOR, 'U', n, gram.data(), n, order.data(),
                                         &rank, threshold, work.data());
    require_success(std::min(info, 0), "a pivoted Cholesky factorisation");
  }
  for (int& column : order) --column;
  return {{order.begin(), order.begin() + rank}, {order.begin() + rank, order.end()}};
}

}  // namespace

RealMatrix dominant_basis(RealMatrix gram, double cutoff) {
  // A factor of few rows stands for a. What its many columns each lose adds up.
  const Interpolation pivots = factor_gram(gram, cutoff / std::sqrt(gram.rows() + 1));
  RealMatrix factor(std::ssize(pivots.kept), gram.cols());
  for (Index position = 0; const auto* columns : {&pivots.kept, &pivots.dropped}) {
    for (const int column : *columns) {
      std::copy_n(gram.column(position), std::min(position + 1, factor.rows()),
                  factor.column(column));
      ++position;
    }
  }
  return strong_directions(std::move(factor), cutoff, 0);
}

RealMatrix row_space(RealMatrix a, double share) {
  return strong_directions(std::move(a), 0, share);
}

Interpolation interpolate_columns(RealMatrix gram, double cutoff) {
  Interpolation found = factor_gram(gram, cutoff);
  const Index n = gram.rows(), rank = std::ssize(found.kept);
  found.weights = RealMatrix(gram.view().block(0, rank, rank, n - rank));
  cblas_dtrsm(CblasColMajor, CblasLeft, CblasUpper, CblasNoTrans, CblasNonUnit, rank, n - rank, 1,
              gram.data(), leading(n), found.weights.data(), leading(rank));
  return found;
}

}  // namespace ninefold
