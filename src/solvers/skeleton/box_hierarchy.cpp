#include "solvers/skeleton/box_hierarchy.hpp"

#include <map>
#include <numeric>
#include <tuple>

namespace ninefold {
namespace {

/// A rectangle of sites, with both ends.
struct Range {
  Site low{1 << 30, 1 << 30}, high{-(1 << 30), -(1 << 30)};

  void add(Site site) {
    low = {std::min(low.x, site.x), std::min(low.y, site.y)};
    high = {std::max(high.x, site.x), std::max(high.y, site.y)};
  }
};

}  // namespace

class BoxHierarchy::Builder {
 public:
  Builder(BoxHierarchy& owner, const Structure& structure) : owner_(owner), structure_(structure) {
    owner.order_.resize(structure.parts.size());
    std::iota(owner.order_.begin(), owner.order_.end(), 0);
    owner.positions_.resize(structure.parts.size());
    build(0, static_cast<int>(structure.parts.size()), structure.gaps());
  }

 private:
  /// A margin goes with the cell beside it.
  [[nodiscard]] Site cell_of(int part) const {
    const int region = structure_.component_of(structure_.parts[part]).region;
    return structure_.parts[part].site - side_of(region);
  }
  [[nodiscard]] int array_of(int part) const {
    return structure_.component_of(structure_.parts[part]).array;
  }

  /// Reorders the parts into two groups and returns the size of the first.
  [[nodiscard]] int split(std::span<int> parts) const {
    const auto split_by = [&](const auto& is_first) {
      return static_cast<int>(std::ranges::stable_partition(parts, is_first).begin() -
                              parts.begin());
    };
    std::map<int, Range> arrays;
    Range all;
    for (const int part : parts) {
      arrays[array_of(part)].add(cell_of(part));
      all.add(cell_of(part));
    }
    // A line that passes between arrays cuts the least.
    for (const int axis : {0, 1}) {
      for (const auto& [array, range] : arrays) {
        const int line = range.low[axis];
        const bool clear = std::ranges::none_of(arrays, [&](const auto& other) {
          return other.second.low[axis] < line && other.second.high[axis] >= line;
        });
        if (clear && line > all.low[axis]) {
          return split_by([&](int part) { return cell_of(part)[axis] < line; });
        }
      }
    }
    const Site size = all.high - all.low + Site{1, 1};
    if (size == Site{1, 1}) return static_cast<int>(parts.size()) / 2;
    const bool wide = size.x * norm(structure_.lattice.a) >= size.y * norm(structure_.lattice.b);
    const int axis = size.y == 1 || (wide && size.x > 1) ? 0 : 1;
    return split_by([&](int part) { return cell_of(part)[axis] < all.low[axis] + size[axis] / 2; });
  }

  /// Returns the kind of the box. `gaps` are those that lie within it.
  int build(int start, int count, const std::vector<const Gap*>& gaps) {
    const std::span parts = std::span(owner_.order_).subspan(start, count);
    Kind kind{.part_count = count};
    Signature signature;
    if (count == 1) {
      owner_.positions_[parts[0]] = start;
      signature.first = {-1, structure_.parts[parts[0]].component};
      kind.gaps = gaps;
    } else {
      const int first_count = split(parts);
      for (int i = 0; i < count; ++i) owner_.positions_[parts[i]] = start + i;
      std::array<std::vector<const Gap*>, 2> inner;
      for (const Gap* gap : gaps) {
        const Index in_first = std::ranges::count_if(gap->terms, [&](const GapTerm& term) {
          return owner_.positions_[structure_.part_of(term.coefficient)] < start + first_count;
        });
        (in_first == std::ssize(gap->terms) ? inner[0]
         : in_first == 0                    ? inner[1]
                                            : kind.gaps)
            .push_back(gap);
      }
      kind.children = {build(start, first_count, inner[0])};
      kind.children.push_back(build(start + first_count, count - first_count, inner[1]));
      const Site step = structure_.parts[parts[first_count]].site - structure_.parts[parts[0]].site;
      signature.first = {kind.children[0], kind.children[1], step.x, step.y};
      for (const int child : kind.children) {
        kind.height = std::max(kind.height, owner_.kinds_[child].height + 1);
      }
    }
    for (const Gap* gap : kind.gaps) {
      for (const auto& [coefficient, weight] : gap->terms) {
        const auto [part, component, function] = structure_.locate(coefficient);
        signature.second.emplace_back(owner_.positions_[part] - start, function, weight, gap->load,
                                      gap->terms.size());
      }
    }

    const auto [found, is_new] = known_.emplace(signature, static_cast<int>(owner_.kinds_.size()));
    if (is_new) owner_.kinds_.push_back(std::move(kind));
    owner_.kinds_[found->second].starts.push_back(start);
    return found->second;
  }

  /// What boxes of one kind share: their children and the step between them, or their component;
  /// and of each term of a gap, its part, function and weight, and the gap's load and terms.
  using Signature =
      std::pair<std::array<int, 4>, std::vector<std::tuple<int, int, double, Load, std::size_t>>>;

  BoxHierarchy& owner_;
  const Structure& structure_;
  std::map<Signature, int> known_;
};

BoxHierarchy::BoxHierarchy(const Structure& structure) { const Builder builder(*this, structure); }

}  // namespace ninefold
