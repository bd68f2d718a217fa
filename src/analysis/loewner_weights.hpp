#pragma once

#include <span>
#include <vector>

#include "core/matrix.hpp"

/// The weights of LoewnerModel. Frequencies are mapped to -1 <= x <= 1 here.
namespace ninefold {

/// The size expected of the coefficient of the Chebyshev polynomial T_j, given n samples: 1 for
/// j = 0, falling to `sample_floor` at j = reach n, as floor^((j / (reach n))^steepness).
struct DegreeCost {
  double reach, steepness;
};

/// What a fit may leave of a sample. Its square must stand well clear of rounding.
inline constexpr double sample_floor = 1e-6;

/// Polynomials through values y at the nodes, with p_j = T_j times its expected size. The cheapest
/// costs y^H inverse(K + floor^2) y, where K_kl = sum_j p_j(x_k) p_j(x_l).
class CheapestPolynomial {
 public:
  CheapestPolynomial(std::span<const double> nodes, DegreeCost cost);

  [[nodiscard]] Index nodes() const { return at_nodes_.cols(); }
  /// The degrees that a denominator uses: those above the floor.
  [[nodiscard]] Index degrees() const { return degrees_; }

  /// p_j(x), a row for each degree and a column for each point.
  [[nodiscard]] RealMatrix basis(std::span<const double> points) const;
  [[nodiscard]] const RealMatrix& basis_at_nodes() const { return at_nodes_; }

  /// l_k(x), the share of each node (row) in the cheapest polynomial at each point of `basis`.
  [[nodiscard]] RealMatrix shares(const RealMatrix& basis) const;

  /// The eigenvectors of K, which are like orthogonal polynomials on the nodes.
  [[nodiscard]] const RealMatrix& modes() const { return modes_; }

  /// For values y = sum_q c_q mode_q, the cost of (sum_i d_i p_i) y is the sum of d_i conj(d_j) c_q
  /// conj(c_r) times the entry (q + nodes r, i + degrees j). In this basis large entries meet small
  /// c, so the sum keeps its digits.
  [[nodiscard]] const RealMatrix& product_costs() const { return product_costs_; }

 private:
  std::vector<double> sizes_;
  Index degrees_;
  RealMatrix at_nodes_, modes_, product_costs_;
  std::vector<double> mode_costs_;
};

/// The weights that some rows of S share.
class LoewnerWeights {
 public:
  /// `samples` holds these rows of every sample, one sample under another.
  LoewnerWeights(const CheapestPolynomial& polynomial, ConstMatrixView samples);

  /// The model's rows at each point, from the same polynomial and samples.
  [[nodiscard]] std::vector<Matrix> interpolate(const CheapestPolynomial& polynomial,
                                                ConstMatrixView samples,
                                                std::span<const double> points) const;

 private:
  Index rows_;
  /// Of the denominators D = sum_j D_j p_j with a given value at x, the cheapest has
  /// D_j = sum_i p_i(x) C_ij, up to a factor. Column i holds the blocks C_ij, one after another.
  Matrix covariance_;
};

}  // namespace ninefold
