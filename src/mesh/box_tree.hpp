#pragma once

#include <functional>
#include <vector>

#include "core/geometry.hpp"

namespace ninefold {

/// Finds, in logarithmic time, which of many boxes come near another.
class BoxTree {
 public:
  explicit BoxTree(std::vector<Bounds> boxes);

  /// Calls visit(index) for each box within `reach` of `query`.
  void near(const Bounds& query, double reach, const std::function<void(int)>& visit) const;

  /// The indices, with neighbours in space close together. Each aligned run of eight is one leaf.
  [[nodiscard]] const std::vector<int>& order() const { return order_; }

 private:
  struct Node {
    Bounds bounds;
    int first = 0, last = 0;  ///< range of `order_`
    int next = 0;             ///< the node after all that lie below this one
  };
  void split(int first, int last);

  std::vector<Bounds> boxes_;
  std::vector<int> order_;
  std::vector<Node> nodes_;
};

}  // namespace ninefold
