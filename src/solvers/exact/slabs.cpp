#include "solvers/exact/slabs.hpp"

#include <set>
#include <unordered_map>

#include "solvers/system.hpp"

namespace ninefold {
namespace {

/// The rows first <= site[axis] < last.
struct Cut {
  int axis, first, last;
  auto operator<=>(const Cut&) const = default;
};

/// Each array's rows along each axis, with and without the outer ones, which lack their joints or
/// ports towards a next row.
std::set<Cut> candidate_cuts(const Structure& structure) {
  std::set<Cut> cuts;
  for (const Component& component : structure.components) {
    if (!component.is_cell()) continue;
    for (const int axis : {0, 1}) {
      const int first = component.lower[axis], last = first + component.extent[axis];
      for (const auto& [from, to] :
           {std::pair(first, last), {first, last - 1}, {first + 1, last - 1}}) {
        if (from < to) cuts.insert({axis, from, to});
      }
    }
  }
  return cuts;
}

/// Says what an unknown is, apart from its row: two with one description are translates.
class Describer {
 public:
  using Description = std::vector<int>;

  explicit Describer(const Structure& structure) : structure_(structure) {
    std::map<std::pair<Load, double>, int> kinds;
    for (const Gap* gap : structure.gaps()) {
      for (const auto& [coefficient, weight] : gap->terms) {
        const int kind = kinds.emplace(std::pair(gap->load, weight), kinds.size()).first->second;
        touches_[coefficient].push_back({gap->terms.front().coefficient, kind});
      }
    }
  }

  [[nodiscard]] int row_of(const Unknown& unknown, int axis) const {
    const auto row = [&](Index i) { return structure_.parts[structure_.part_of(i)].site[axis]; };
    return unknown.minus == Unknown::none ? row(unknown.plus)
                                          : std::min(row(unknown.plus), row(unknown.minus));
  }

  [[nodiscard]] Description describe(const Unknown& unknown, int axis) const {
    Site shift;
    shift[axis] = row_of(unknown, axis);
    Description description;
    const auto add = [&](Index coefficient) {
      const auto [part, component, function] = structure_.locate(coefficient);
      const Site site = structure_.parts[part].site - shift;
      description.insert(description.end(), {component, site.x, site.y, function});
    };
    for (const Index coefficient : {unknown.plus, unknown.minus}) {
      if (coefficient == Unknown::none) continue;
      add(coefficient);
      const auto found = touches_.find(coefficient);
      if (found == touches_.end()) continue;
      for (const Touch& touch : found->second) {
        description.push_back(-1 - touch.kind);
        add(touch.anchor);
      }
    }
    return description;
  }

 private:
  /// A gap that has a term on some coefficient.
  struct Touch {
    Index anchor;  ///< the gap's first coefficient
    int kind;      ///< numbers the pair of its load and the term's weight
  };
  const Structure& structure_;
  std::unordered_map<Index, std::vector<Touch>> touches_;
};

}  // namespace

double SlabShape::flops() const {
  const double n = count, m = size, r = rest;
  return (12 * n * (n - 1) + 30 * (n - 1) + 8) * m * m * m +
         r * (16 * n * (n + 1) * m * m + 8 * r * n * m) + 8 * r * r * r / 3;
}

double SlabShape::solve_flops() const {
  const double n = count, m = size, r = rest;
  return 16 * n * (n + 1) * m * m + 16 * r * n * m + 8 * r * r;
}

double SlabShape::bytes() const {
  const double n = count, m = size, r = rest;
  return sizeof(Complex) *
         (std::max((3 * n + 6) * m * m, (2 * n + 2) * m * m + 2 * r * n * m) + r * r);
}

Slabs find_slabs(const Structure& structure) {
  const std::vector<Unknown> unknowns = structure.dofs.unknowns();
  const Index total = std::ssize(unknowns);
  const Describer describer(structure);
  const std::set<Cut> cuts = candidate_cuts(structure);
  Slabs best{{0, 0, total}, unknowns};
  for (const int axis : {0, 1}) {
    // For each description, the unknown that has it in each row.
    std::map<Describer::Description, std::map<int, Index>> families;
    for (Index i = 0; i < total; ++i) {
      families[describer.describe(unknowns[i], axis)][describer.row_of(unknowns[i], axis)] = i;
    }
    for (const Cut& cut : cuts) {
      if (cut.axis != axis) continue;
      const Index count = cut.last - cut.first;
      std::vector<const std::map<int, Index>*> repeated;
      for (const auto& [description, rows] : families) {
        if (std::distance(rows.lower_bound(cut.first), rows.lower_bound(cut.last)) == count) {
          repeated.push_back(&rows);
        }
      }
      const SlabShape shape{count, std::ssize(repeated), total - count * std::ssize(repeated)};
      if (shape.size == 0) continue;
      // The least memory comes first here, since `dense` is there for those who have enough.
      const auto merit = [](const SlabShape& s) { return s.flops() * s.bytes(); };
      if (best.shape.count > 0 && merit(shape) >= merit(best.shape)) continue;
      best = {shape, {}};
      std::vector<bool> taken(total);
      for (int row = cut.first; row < cut.last; ++row) {
        for (const auto* rows : repeated) {
          best.unknowns.push_back(unknowns[rows->at(row)]);
          taken[rows->at(row)] = true;
        }
      }
      for (Index i = 0; i < total; ++i) {
        if (!taken[i]) best.unknowns.push_back(unknowns[i]);
      }
    }
  }
  return best;
}

SlabShape estimate_slabs(const Structure& structure) {
  SlabShape best{0, 0, structure.unknowns()};
  for (const Cut& cut : candidate_cuts(structure)) {
    Index size = 0;
    for (const Component& component : structure.components) {
      const int across = 1 - cut.axis;
      for (Site site; site[across] < component.extent[across]; ++site[across]) {
        bool repeats = true;
        for (int row = cut.first; repeats && row < cut.last; ++row) {
          site[cut.axis] = row - component.lower[cut.axis];
          repeats = component.part_at(component.lower + site) >= 0;
        }
        // Two halves make one unknown; allow for some that do not repeat.
        if (repeats)
          size +=
              component.basis.whole_count + (component.size() - component.basis.whole_count) / 3;
      }
    }
    const Index count = cut.last - cut.first;
    const SlabShape shape{count, size, std::max<Index>(0, structure.unknowns() - count * size)};
    if (best.count == 0 || shape.flops() * shape.bytes() < best.flops() * best.bytes())
      best = shape;
  }
  return best;
}

}  // namespace ninefold
