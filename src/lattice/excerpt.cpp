#include "lattice/excerpt.hpp"

#include <array>
#include <functional>
#include <map>
#include <set>
#include <tuple>

namespace ninefold {
namespace {

/// For each part, a number that it shares with the parts of its component that have the same gaps.
std::vector<int> kinds_of_parts(const Structure& structure) {
  // The component, then for each term of a gap: its function, weight and load, and if it is a port.
  using Traits = std::pair<int, std::vector<std::tuple<int, double, Load, bool>>>;
  std::vector<Traits> traits;
  traits.reserve(structure.parts.size());
  for (const Part& part : structure.parts) traits.push_back({part.component, {}});
  for (std::size_t index = 0; const Gap* gap : structure.gaps()) {
    for (const auto& [coefficient, weight] : gap->terms) {
      const auto [part, component, function] = structure.locate(coefficient);
      traits[part].second.emplace_back(function, weight, gap->load, index < structure.ports.size());
    }
    ++index;
  }
  std::map<Traits, int> known;
  std::vector<int> kinds;
  kinds.reserve(traits.size());
  for (auto& own : traits)
    kinds.push_back(known.emplace(std::move(own), known.size()).first->second);
  return kinds;
}

/// Where each line across an axis comes to stand, if it is kept.
std::map<int, int> close_up(const Structure& whole, const std::vector<int>& kinds, int axis,
                            int run) {
  std::map<int, std::set<std::pair<int, int>>> lines;
  for (std::size_t p = 0; p < kinds.size(); ++p) {
    const Site site = whole.parts[p].site;
    lines[site[axis]].emplace(site[1 - axis], kinds[p]);
  }
  std::map<int, int> moved;
  int shift = 0;
  for (auto line = lines.begin(); line != lines.end();) {
    const auto& [first, content] = *line;
    int length = 0;
    for (; line != lines.end() && line->first == first + length && line->second == content; ++line)
      ++length;
    for (int i = 0; i < length; ++i) {
      if (i < run / 2 || length - i <= run - run / 2) {
        moved[first + i] = first + i - shift;
      } else {
        ++shift;
      }
    }
  }
  return moved;
}

/// Parts that come to stand within `run` lines of each other stand so in the whole too. Others
/// cannot meet if all components together are narrower than that.
bool may_close_up(const Structure& whole, int axis, int run) {
  if (whole.components.front().array == whole.components.back().array) return true;
  double least = Bounds::infinity, most = -Bounds::infinity;
  for (const Component& component : whole.components) {
    for (const Vec3 vertex : component.mesh.vertices) {
      const auto [u, v] = whole.lattice.coordinates(vertex);
      least = std::min(least, axis == 0 ? u : v);
      most = std::max(most, axis == 0 ? u : v);
    }
  }
  return most - least < run;
}

class Cutter {
 public:
  Cutter(const Structure& whole, int run) : whole_(whole) {
    const std::vector<int> kinds = kinds_of_parts(whole);
    for (const int axis : {0, 1})
      moved_[axis] =
          close_up(whole, kinds, axis, may_close_up(whole, axis, run) ? run : int{max_cells});
  }

  [[nodiscard]] Index size() const {
    return std::ranges::count_if(whole_.parts,
                                 [&](const Part& part) { return moved(part.site).has_value(); });
  }

  Excerpt cut() && {
    for (const Component& component : whole_.components) add_component(component);
    cut_.number_coefficients();
    for (std::vector<Index> joint : whole_.dofs.joints) {
      if (move(joint, std::identity())) cut_.dofs.joints.push_back(std::move(joint));
    }
    for (const auto gaps : {&Structure::ports, &Structure::loads}) {
      for (Gap gap : whole_.*gaps) {
        if (move(gap.terms, &GapTerm::coefficient)) (cut_.*gaps).push_back(std::move(gap));
      }
    }
    return {std::move(cut_), std::move(part_map_)};
  }

 private:
  [[nodiscard]] std::optional<Site> moved(Site site) const {
    if (!moved_[0].contains(site.x) || !moved_[1].contains(site.y)) return {};
    return Site{moved_[0].at(site.x), moved_[1].at(site.y)};
  }

  void add_component(const Component& component) {
    std::vector<Site> sites;
    for (int p = component.first_part; p < component.first_part + component.part_count; ++p) {
      const std::optional<Site> site = moved(whole_.parts[p].site);
      part_map_.push_back(site ? static_cast<int>(cut_.parts.size() + sites.size())
                               : Excerpt::dropped);
      if (site) sites.push_back(*site);
    }
    add_parts(cut_, component, sites);
  }

  /// The coefficients of a joint or a gap go with their lowest column and row; false if those are
  /// dropped. One that reaches into a dropped line finds a like part there.
  template <class Terms, class CoefficientOf>
  bool move(Terms& terms, CoefficientOf coefficient_of) const {
    const auto part_of = [&](auto& term) -> const Part& {
      return whole_.parts[whole_.part_of(std::invoke(coefficient_of, term))];
    };
    Site corner = part_of(terms.front()).site;
    for (auto& term : terms) {
      for (const int axis : {0, 1}) corner[axis] = std::min(corner[axis], part_of(term).site[axis]);
    }
    const std::optional<Site> target = moved(corner);
    if (!target) return false;
    for (auto& term : terms) {
      const Part& part = part_of(term);
      const int kept = cut_.component_of(part).part_at(*target + part.site - corner);
      std::invoke(coefficient_of, term) += cut_.parts.at(kept).first - part.first;
    }
    return true;
  }

  const Structure& whole_;
  std::array<std::map<int, int>, 2> moved_;
  Structure cut_{whole_.lattice, whole_.tolerance_m, whole_.stack};
  std::vector<int> part_map_;
};

}  // namespace

Excerpt excerpt_of(const Structure& whole, int run) { return Cutter(whole, run).cut(); }

Index excerpt_size(const Structure& whole, int run) { return Cutter(whole, run).size(); }

}  // namespace ninefold
