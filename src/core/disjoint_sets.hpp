#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "core/types.hpp"

namespace ninefold {

/// Sets of the numbers from 0, each led by its lowest member.
class DisjointSets {
 public:
  explicit DisjointSets(Index count) : leaders_(count) {
    std::iota(leaders_.begin(), leaders_.end(), 0);
  }

  [[nodiscard]] Index leader(Index member) {
    while (leaders_[member] != member) member = leaders_[member] = leaders_[leaders_[member]];
    return member;
  }
  void join(Index a, Index b) {
    const Index first = leader(a), second = leader(b);
    leaders_[std::max(first, second)] = std::min(first, second);
  }

 private:
  std::vector<Index> leaders_;
};

}  // namespace ninefold
