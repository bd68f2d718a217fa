#include "mesh/box_tree.hpp"

#include <numeric>

namespace ninefold {

constexpr int leaf_size = 8;

BoxTree::BoxTree(std::vector<Bounds> boxes) : boxes_(std::move(boxes)), order_(boxes_.size()) {
  std::iota(order_.begin(), order_.end(), 0);
  if (!boxes_.empty()) split(0, static_cast<int>(boxes_.size()));
}

void BoxTree::split(int first, int last) {
  Bounds bounds, centres;
  for (int i = first; i < last; ++i) {
    bounds.add(boxes_[order_[i]]);
    centres.add(boxes_[order_[i]].centre());
  }
  const std::size_t node = nodes_.size();
  nodes_.push_back({bounds, first, last});
  if (last - first > leaf_size) {
    const Vec3 size = centres.size();
    const int axis = size.x >= std::max(size.y, size.z) ? 0 : size.y >= size.z ? 1 : 2;
    const int middle = first + (last - first + leaf_size - 1) / leaf_size / 2 * leaf_size;
    std::ranges::nth_element(order_.begin() + first, order_.begin() + middle, order_.begin() + last,
                             {}, [&](int box) { return boxes_[box].centre()[axis]; });
    split(first, middle);
    split(middle, last);
  }
  nodes_[node].next = static_cast<int>(nodes_.size());
}

void BoxTree::near(const Bounds& query, double reach, const std::function<void(int)>& visit) const {
  for (std::size_t at = 0; at < nodes_.size();) {
    const Node& node = nodes_[at];
    if (distance(node.bounds, query) > reach) {
      at = node.next;
      continue;
    }
    if (node.last - node.first <= leaf_size) {
      for (int i = node.first; i < node.last; ++i) {
        if (distance(boxes_[order_[i]], query) <= reach) visit(order_[i]);
      }
    }
    ++at;
  }
}

}  // namespace ninefold
