#include "physics/layers/strata.hpp"

#include <map>

#include "physics/moments.hpp"

namespace ninefold {
namespace {

/// Each pair of strata has its tables, so other levels join a slab.
constexpr int most_free_levels = 4;

std::pair<double, double> heights_of(const Triangle& triangle) {
  return std::minmax({triangle[0].z, triangle[1].z, triangle[2].z});
}

}  // namespace

Strata::Strata(const Structure& structure)
    : regions_(structure.stack), slack_m_(1e-6 * structure.tolerance_m) {
  std::vector<std::pair<double, double>> ranges;
  Bounds whole;
  double widest_m = 0;
  for (const Component& component : structure.components) {
    for (std::size_t t = 0; t < component.mesh.triangles.size(); ++t) {
      const Triangle triangle = component.mesh.triangle(t);
      ranges.push_back(heights_of(triangle));
      least_radius_m = std::min(least_radius_m, radius_of(triangle));
      most_radius_m = std::max(most_radius_m, radius_of(triangle));
    }
    widest_m = std::max(widest_m, norm(component.bounds.size()));
  }
  for (const Part& part : structure.parts)
    whole.add(structure.component_of(part).bounds.moved(structure.lattice.offset(part.site)));
  // A group has all its members at each of their sites.
  span_m = std::hypot(whole.size().x, whole.size().y) + 2 * widest_m;

  // An infinite array's near copies are within a cell's side of it.
  if (structure.periodicity)
    span_m = 2 * span_m + norm(structure.lattice.a) + norm(structure.lattice.b);

  std::map<double, Index> counts;  // of the flat triangles at each height
  for (const auto& [low, high] : ranges) {
    if (high - low > slack_m_) continue;
    const auto near = counts.lower_bound(low - slack_m_);
    ++counts[near != counts.end() && near->first <= low + slack_m_ ? near->first : low];
  }
  std::vector<std::pair<double, Index>> levels(counts.begin(), counts.end());
  std::ranges::stable_sort(levels, std::greater(), [](const auto& level) { return level.second; });
  const std::vector<double> interfaces = structure.stack.interfaces();
  for (int free = 0; const auto& [height, count] : levels) {
    const auto interface = std::ranges::lower_bound(interfaces, height - slack_m_);
    const bool is_interface = interface != interfaces.end() && *interface <= height + slack_m_;
    const double z = is_interface ? *interface : height;
    if (is_interface || free++ < most_free_levels) all_.push_back({regions_.at(z), z, z});
  }

  std::map<int, Stratum> slabs;
  for (const auto& [low, high] : ranges) {
    const auto holds = [&](const Stratum& level) {
      return std::max(level.low - low, high - level.high) <= 2 * slack_m_;
    };
    if (std::ranges::any_of(all_, holds)) continue;
    const int region = regions_.at((low + high) / 2);
    Stratum& slab = slabs.emplace(region, Stratum{region, low, high}).first->second;
    slab.low = std::max(std::min(slab.low, low), regions_[region].low);
    slab.high = std::min(std::max(slab.high, high), regions_[region].high);
  }
  for (const auto& [region, slab] : slabs) all_.push_back(slab);
}

int Strata::of(double low, double high) const {
  const auto excess = [&](const Stratum& stratum) {
    return std::max({stratum.low - low, high - stratum.high, 2 * slack_m_});
  };
  return static_cast<int>(std::ranges::min_element(all_, {}, excess) - all_.begin());
}

int Strata::of(const Triangle& triangle) const {
  const auto [low, high] = heights_of(triangle);
  return of(low, high);
}

}  // namespace ninefold
