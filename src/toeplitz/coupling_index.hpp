#pragma once

#include <vector>

#include "lattice/couplings.hpp"

namespace ninefold {

/// Numbers the stored couplings of a structure.
class CouplingIndex {
 public:
  explicit CouplingIndex(const Structure& structure);

  [[nodiscard]] const std::vector<Coupling>& couplings() const { return couplings_; }

  /// The number of a coupling or of its reverse, whichever is stored; -1 if no parts have it.
  [[nodiscard]] int find(Coupling coupling) const {
    if (!coupling.is_stored()) coupling = coupling.reversed();
    const Pair& pair = pairs_[coupling.row * component_count_ + coupling.column];
    return pair.numbers[pair.range.index(coupling.offset)];
  }

 private:
  struct Pair {
    OffsetRange range;
    std::vector<int> numbers;
  };
  Index component_count_;
  std::vector<Pair> pairs_;
  std::vector<Coupling> couplings_;
};

}  // namespace ninefold
