#pragma once

#include <span>
#include <vector>

#include "analysis/loewner_weights.hpp"
#include "core/geometry.hpp"

namespace ninefold {

/// A rational model of a symmetric S matrix between its samples S_k, in barycentric form with
/// matrix weights:
///
///     S(f) = inverse(sum_k l_k(f) W_k) sum_k l_k(f) W_k S_k.
///
/// Loewner's weights are a null vector of the Loewner matrix, which is to say that W_k and W_k S_k
/// are both values of polynomials of about half as high a degree as there are samples. Samples from
/// a solver carry noise, which that exact condition turns into false poles. Here it holds in the
/// least-squares sense, with a cost on each degree, and the cheapest weights are taken anew for
/// each f, so the denominator cannot vanish at a real frequency.
///
/// Neighbouring ports share their weights, and the delay from them to each other port is taken out
/// of the samples first. Work and memory therefore grow only as the square of the ports.
class LoewnerModel {
 public:
  /// Needs two or more rising frequencies, each with its sample; the positions are in metres.
  LoewnerModel(std::span<const double> frequencies_hz, std::span<const ConstMatrixView> samples,
               std::span<const Vec3> port_positions);

  /// S at frequencies within the samples' band. A few at once cost less than one by one.
  [[nodiscard]] std::vector<Matrix> evaluate(std::span<const double> frequencies_hz) const;

  /// At each frequency, the largest difference in an entry between models that all fit the samples:
  /// those of the rows and of the columns, and those of two different costs of degree.
  [[nodiscard]] std::vector<double> disagreement(std::span<const double> frequencies_hz) const;

 private:
  enum Fit { chosen, rival };
  /// The rows of S of some neighbouring ports.
  struct Group {
    std::vector<Index> ports;
    std::vector<double> distances_m;  ///< to each port, from the nearest of these
    Matrix samples;                   ///< times exp(+j k distance), one under another
    std::vector<LoewnerWeights> weights;
  };

  [[nodiscard]] std::vector<double> mapped(std::span<const double> frequencies_hz) const;
  /// S with each row from its own group, and so not quite symmetric.
  [[nodiscard]] std::vector<Matrix> by_rows(Fit fit, std::span<const double> frequencies_hz) const;

  double low_hz_, high_hz_;
  Index ports_;
  std::vector<CheapestPolynomial> polynomials_;
  std::vector<Group> groups_;
};

}  // namespace ninefold
