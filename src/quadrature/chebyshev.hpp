#pragma once

#include <span>
#include <vector>

namespace ninefold {

/// Polynomial interpolation on an interval, from the zeros of a Chebyshev polynomial.
class ChebyshevAxis {
 public:
  ChebyshevAxis() = default;
  ChebyshevAxis(double low, double high, int count);

  [[nodiscard]] double low() const { return low_; }
  [[nodiscard]] double high() const { return high_; }
  [[nodiscard]] int size() const { return static_cast<int>(nodes_.size()); }
  /// Rising.
  [[nodiscard]] const std::vector<double>& nodes() const { return nodes_; }
  /// Each node's share of the value at x.
  void find_shares(double x, std::span<double> shares) const;

 private:
  double low_ = 0, high_ = 0;
  std::vector<double> nodes_, barycentric_;
};

/// The nodes that interpolate, to a relative accuracy along a line of some length, a wave whose
/// sources are no nearer than `distance`.
[[nodiscard]] int chebyshev_count(double length, double distance, double k, double accuracy);

}  // namespace ninefold
