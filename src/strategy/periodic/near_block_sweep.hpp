#pragma once

#include "lattice/block_source.hpp"
#include "strategy/periodic/cell_system.hpp"

namespace ninefold {

/// Integrated to a relative accuracy.
[[nodiscard]] NearBlocks fill_near_blocks(const Structure& cell, const NearCopies& copies,
                                          double frequency_hz, double accuracy, Observer& observer);
/// Those of any source on a cell.
[[nodiscard]] NearBlocks fill_near_blocks(const BlockSource& source, const NearCopies& copies,
                                          Observer& observer);

/// The near blocks at some frequencies, and polynomials between them. Times the frequency they are
/// smooth: the branch points of the Floquet modes, and all resonances, arise elsewhere.
class NearBlockSweep {
 public:
  [[nodiscard]] Index size() const { return std::ssize(nodes_); }
  [[nodiscard]] double bytes() const;
  void add(double frequency_hz, NearBlocks blocks) {
    nodes_.push_back({frequency_hz, std::move(blocks)});
  }
  [[nodiscard]] NearBlockSweep projected_on(const RealMatrix& basis) const;
  /// From the first `count` that were added.
  [[nodiscard]] NearBlocks at(double frequency_hz, Index count) const;

 private:
  struct Node {
    double frequency_hz;
    NearBlocks blocks;
  };
  std::vector<Node> nodes_;
};

/// The indices of rising frequencies in Leja's order, so that the first few are good nodes.
[[nodiscard]] std::vector<Index> interpolation_order(std::span<const double> frequencies_hz);

}  // namespace ninefold
