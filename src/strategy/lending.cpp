#include "strategy/lending.hpp"

#include <algorithm>
#include <cmath>

#include "tuning/cutoffs.hpp"

namespace ninefold {

Lending::Lending(std::span<const double> frequencies_hz, double tolerance)
    : frequencies_hz_(frequencies_hz),
      most_ratio_(std::exp(
          std::min(tuning::most_lending_span, tuning::lending_span * std::sqrt(tolerance)))) {}

std::vector<Index> Lending::pair_among(const std::set<Index>& lenders, Index frequency) const {
  const auto above = lenders.upper_bound(frequency);
  if (above == lenders.begin() || above == lenders.end() || !are_near(*std::prev(above), *above))
    return {};
  return {*std::prev(above), *above};
}

std::vector<Index> Lending::first_of(std::vector<Index> wanted, Index width) const {
  std::ranges::sort(wanted);
  std::set<Index> lenders = lenders_;
  std::vector<Index> first;
  const auto take = [&](Index frequency) {
    first.push_back(frequency);
    lenders.insert(frequency);
  };
  for (auto next = wanted.begin(); next != wanted.end(); ++next) {
    if (!pair_among(lenders, *next).empty()) continue;
    // The furthest that can pair with the lender below serves all before it.
    const auto above = lenders.upper_bound(*next);
    while (above != lenders.begin() && next + 1 != wanted.end() &&
           are_near(*std::prev(above), next[1]))
      ++next;
    take(*next);
  }
  const auto distance_hz = [&](Index frequency) {
    const auto above = lenders.lower_bound(frequency);
    if (*above == frequency) return 0.0;
    return std::min(frequencies_hz_[*above] - frequencies_hz_[frequency],
                    frequencies_hz_[frequency] - frequencies_hz_[*std::prev(above)]);
  };
  while (std::ssize(first) % width != 0 && first.size() < wanted.size())
    take(std::ranges::max(wanted, {}, distance_hz));
  std::ranges::sort(first);
  return first;
}

}  // namespace ninefold
