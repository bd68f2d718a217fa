#pragma once

#include <set>
#include <span>
#include <vector>

#include "core/types.hpp"

namespace ninefold {

/// Which frequencies of a sweep solve for the samples of a reduced basis, and which borrow those of
/// one on each side. Such a basis lacks the square of their distance, where one side alone would
/// leave its first power. Frequencies are indices of a rising list.
class Lending {
 public:
  /// The list must outlive this. `tolerance` is the solver's.
  Lending(std::span<const double> frequencies_hz, double tolerance);

  /// Takes note of a solved frequency that has samples.
  void add(Index lender) { lenders_.insert(lender); }

  /// The nearest on each side, or none if those are too far apart.
  [[nodiscard]] std::vector<Index> lenders_of(Index frequency) const {
    return pair_among(lenders_, frequency);
  }

  /// Those of `wanted` to solve first, so that all others have lenders. They are a multiple of
  /// `width` where there are enough, so that no rank waits.
  [[nodiscard]] std::vector<Index> first_of(std::vector<Index> wanted, Index width) const;

 private:
  [[nodiscard]] bool are_near(Index low, Index high) const {
    return frequencies_hz_[high] <= most_ratio_ * frequencies_hz_[low];
  }
  [[nodiscard]] std::vector<Index> pair_among(const std::set<Index>& lenders,
                                              Index frequency) const;

  std::span<const double> frequencies_hz_;
  double most_ratio_;
  std::set<Index> lenders_;
};

}  // namespace ninefold
