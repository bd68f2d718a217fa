#pragma once

#include "lattice/structure.hpp"
#include "physics/layers/stack_lines.hpp"

namespace ninefold {

/// A range of heights within one region, which holds some triangles whole.
struct Stratum {
  int region;
  double low, high;

  [[nodiscard]] bool is_flat() const { return low == high; }
};

/// The strata of a structure's metal: a level for each interface that has flat metal and for the
/// few heights that have the most, and a slab for all else in each region.
class Strata {
 public:
  explicit Strata(const Structure& structure);

  [[nodiscard]] const Regions& regions() const { return regions_; }
  [[nodiscard]] int size() const { return static_cast<int>(all_.size()); }
  [[nodiscard]] const Stratum& operator[](int index) const { return all_[index]; }
  /// Of metal that reaches from `low` to `high`.
  [[nodiscard]] int of(double low, double high) const;
  [[nodiscard]] int of(const Triangle& triangle) const;

  double least_radius_m = Bounds::infinity, most_radius_m = 0;  ///< of the triangles
  double span_m = 0;  ///< no two points of metal are further apart, seen from above

 private:
  Regions regions_;
  double slack_m_;
  std::vector<Stratum> all_;  ///< the levels first
};

}  // namespace ninefold
