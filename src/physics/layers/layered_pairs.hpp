#pragma once

#include "physics/equivalent_points.hpp"
#include "physics/layers/green_table.hpp"
#include "physics/moments.hpp"
#include "quadrature/triangle_rules.hpp"

namespace ninefold {

/// The layered Green function between all of a structure's metal, at one frequency.
class LayeredGreen {
 public:
  LayeredGreen(const Structure& structure, double k, double accuracy);

  [[nodiscard]] const Strata& strata() const { return strata_; }
  /// Of the tables; see GreenTable.
  [[nodiscard]] double whole_from_m() const;

  /// A triangle and its stratum.
  struct Placed {
    Triangle triangle;
    int stratum;
  };
  /// By one rule on each triangle. Without a rule, or where the tables ask for it, they are close.
  [[nodiscard]] CornerCouplings couplings(const Placed& first, const Placed& second,
                                          const TriangleRule* rule,
                                          const Quadrature& quadrature) const;

  /// For PointKernels: the five, in its units, between points that are beyond `whole_from_m`.
  [[nodiscard]] std::vector<Matrix> between(std::span<const Vec3> rows, Vec3 offset,
                                            std::span<const Vec3> columns) const;

 private:
  /// The field's stratum is not the earlier.
  [[nodiscard]] const GreenTable& table(int field, int source) const {
    return tables_[field * (field + 1) / 2 + source];
  }
  [[nodiscard]] CornerCouplings by_rule(const Placed& first, const Placed& second,
                                        GreenTable::Part part, const TriangleRule& rule) const;
  [[nodiscard]] CornerCouplings of_close(const Placed& first, const Placed& second,
                                         const Quadrature& quadrature) const;

  Strata strata_;
  double k_;
  std::vector<GreenTable> tables_;
};

}  // namespace ninefold
