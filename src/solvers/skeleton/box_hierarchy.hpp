#pragma once

#include <span>
#include <vector>

#include "lattice/structure.hpp"

namespace ninefold {

/// The parts, halved again and again down to single ones. Boxes with the same parts and loads in
/// the same arrangement are of one kind.
class BoxHierarchy {
 public:
  struct Kind {
    std::vector<int> children;  ///< kinds, whose parts follow one another; none for a single part
    int part_count = 1;
    int height = 0;  ///< above its deepest leaf
    std::vector<int>
        starts;  ///< for each box of this kind, its first position in the order of parts
    /// The gaps of its first box that lie within it, but within none of its children.
    std::vector<const Gap*> gaps;
  };

  explicit BoxHierarchy(const Structure& structure);

  /// Children come before their parents; the last is the whole structure.
  [[nodiscard]] const std::vector<Kind>& kinds() const { return kinds_; }

  /// The parts of the box that starts here.
  [[nodiscard]] std::span<const int> parts(const Kind& kind, int start) const {
    return std::span(order_).subspan(start, kind.part_count);
  }
  [[nodiscard]] int position_of(int part) const { return positions_[part]; }
  [[nodiscard]] bool contains(const Kind& kind, int start, int part) const {
    return positions_[part] >= start && positions_[part] < start + kind.part_count;
  }

 private:
  class Builder;

  std::vector<Kind> kinds_;
  std::vector<int> order_, positions_;
};

}  // namespace ninefold
