#include "toeplitz/coupling_index.hpp"

namespace ninefold {

CouplingIndex::CouplingIndex(const Structure& structure)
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

}  // namespace ninefold
