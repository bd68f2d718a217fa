#pragma once

#include <vector>

#include "lattice/couplings.hpp"

namespace ninefold {

/// Numbers the stored couplings of a structure.
class CouplingIndex {
 public:
  explicit CouplingIndex(const Structure& structure)
      : component_count_(std::ssize(structure.components)) {
    for (const Component& row : structure.components) {
      for (const Component& column : structure.components) {
        const OffsetRange range(row, column);
        pairs_.push_back({range, std::vector<int>(&row <= &column ? range.size() : 0, -1)});
      }
    }
    for_each_coupling(structure, [&](const Coupling& coupling) {
      Pair& pair = pairs_[coupling.row * component_count_ + coupling.column];
      pair.numbers[pair.range.index(coupling.offset)] = static_cast<int>(couplings_.size());
      couplings_.push_back(coupling);
    });
  }

  [[nodiscard]] const std::vector<Coupling>& couplings() const { return couplings_; }

  /// Whether some parts have a stored coupling, at any offset.
  [[nodiscard]] bool has(const Coupling& coupling) const {
    const OffsetRange& range = pairs_[coupling.row * component_count_ + coupling.column].range;
    const Site at = coupling.offset - range.lower;
    return at.x >= 0 && at.y >= 0 && at.x < range.extent.x && at.y < range.extent.y &&
           find(coupling) >= 0;
  }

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
