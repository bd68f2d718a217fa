#include "analysis/loewner_weights.hpp"

#include <algorithm>
#include <cmath>

#include "core/linalg.hpp"

namespace ninefold {
namespace {

/// The same numbers in another shape.
template <class T>
View<T> reshaped(T* data, Index rows, Index cols) {
  return {data, rows, cols, rows};
}

/// From a square of blocks of order `order` to a matrix with one block in each column.
Matrix blocks_to_columns(const Matrix& square, Index order) {
  const Index count = square.rows() / order;
  Matrix columns(order * order, count * count);
  for (Index at = 0; at < columns.cols(); ++at) {
    copy(square.view().block(at % count * order, at / count * order, order, order),
         reshaped(columns.column(at), order, order));
  }
  return columns;
}

}  // namespace

CheapestPolynomial::CheapestPolynomial(std::span<const double> nodes, DegreeCost cost)
    : sizes_(2 * nodes.size() + 1), degrees_(static_cast<Index>(cost.reach * nodes.size()) + 2) {
  const Index n = std::ssize(nodes), m = degrees_;
  for (Index j = 0; j < std::ssize(sizes_); ++j) {
    const double fall = std::pow(j / (cost.reach * n), cost.steepness);
    sizes_[j] = fall < 4 ? std::pow(sample_floor, fall) : 0;
  }
  at_nodes_ = basis(nodes);
  auto [values, vectors] =
      symmetric_eigenpairs(product<double>(at_nodes_, Op::transpose, at_nodes_, Op::none));
  modes_ = std::move(vectors);
  for (const double value : values) {
    mode_costs_.push_back(1 / (std::max(value, 0.0) + square(sample_floor)));
  }

  // Column (q, i): p_i mode_q in terms of the modes, each scaled by the root of its cost.
  RealMatrix products(n, n * m);
  for (Index at = 0; at < n * m; ++at) {
    for (Index k = 0; k < n; ++k) products(k, at) = at_nodes_(at / n, k) * modes_(k, at % n);
  }
  products = product<double>(modes_, Op::transpose, products, Op::none);
  for (Index at = 0; at < products.size(); ++at) {
    products.data()[at] *= std::sqrt(mode_costs_[at % n]);
  }
  const RealMatrix pairs = product<double>(products, Op::transpose, products, Op::none);
  product_costs_ = RealMatrix(n * n, m * m);
  for (Index at = 0; at < m * m; ++at) {
    copy(pairs.view().block(at % m * n, at / m * n, n, n),
         reshaped(product_costs_.column(at), n, n));
  }
}

RealMatrix CheapestPolynomial::basis(std::span<const double> points) const {
  RealMatrix values(std::ssize(sizes_), std::ssize(points));
  for (Index at = 0; at < values.cols(); ++at) {
    const double x = points[at];
    double current = 1, previous = x;  // T_0 and T_-1
    for (Index j = 0; j < values.rows(); ++j) {
      values(j, at) = sizes_[j] * current;
      previous = std::exchange(current, 2 * x * current - previous);
    }
  }
  return values;
}

RealMatrix CheapestPolynomial::shares(const RealMatrix& basis) const {
  const RealMatrix kernel = product<double>(at_nodes_, Op::transpose, basis, Op::none);
  RealMatrix in_modes = product<double>(modes_, Op::transpose, kernel, Op::none);
  for (Index at = 0; at < in_modes.size(); ++at) in_modes.data()[at] *= mode_costs_[at % nodes()];
  return product<double>(modes_, Op::none, in_modes, Op::none);
}

LoewnerWeights::LoewnerWeights(const CheapestPolynomial& polynomial, ConstMatrixView samples)
    : rows_(samples.rows / polynomial.nodes()) {
  const Index n = polynomial.nodes(), m = polynomial.degrees(), b = rows_;
  Matrix in_modes(samples.rows, samples.cols);
  for (Index col = 0; col < samples.cols; ++col) {
    multiply_real(1, reshaped(samples.column(col), b, n), polynomial.modes(), Op::none, 0,
                  reshaped(in_modes.column(col), b, n));
  }
  const Matrix blocks =
      times_real(blocks_to_columns(product(in_modes, Op::none, in_modes, Op::adjoint), b),
                 polynomial.product_costs());

  // The cost of a denominator: that of its numerator, D S, and its own.
  Matrix cost(m * b, m * b);
  for (Index at = 0; at < m * m; ++at) {
    copy(reshaped(blocks.column(at), b, b), cost.view().block(at % m * b, at / m * b, b, b));
  }
  for (Index i = 0; i < m * b; ++i) cost(i, i) += 1;

  const Matrix inverse = Lu(std::move(cost)).inverse();
  covariance_ = Matrix(b * m * b, m);
  for (Index i = 0; i < m; ++i) {
    copy(inverse.view().block(i * b, 0, b, m * b), reshaped(covariance_.column(i), b, m * b));
  }
}

std::vector<Matrix> LoewnerWeights::interpolate(const CheapestPolynomial& polynomial,
                                                ConstMatrixView samples,
                                                std::span<const double> points) const {
  const Index n = polynomial.nodes(), m = polynomial.degrees(), b = rows_;
  const RealMatrix basis = polynomial.basis(points), shares = polynomial.shares(basis);
  const Matrix coefficients = times_real(covariance_, basis.view().block(0, 0, m, basis.cols()));

  std::vector<Matrix> result;
  RealMatrix to_weights(m, n);
  for (Index at = 0; at < basis.cols(); ++at) {
    for (Index k = 0; k < n; ++k) {
      for (Index j = 0; j < m; ++j) {
        to_weights(j, k) = polynomial.basis_at_nodes()(j, k) * shares(k, at);
      }
    }
    // Column k is l_k W_k.
    const Matrix weights = times_real(reshaped(coefficients.column(at), b * b, m), to_weights);
    Matrix denominator(b, b);
    for (Index k = 0; k < n; ++k) {
      for (Index i = 0; i < b * b; ++i) denominator.data()[i] += weights(i, k);
    }
    result.push_back(product(reshaped(weights.data(), b, b * n), Op::none, samples, Op::none));
    Lu(std::move(denominator)).solve(result.back().view());
  }
  return result;
}

}  // namespace ninefold
