#pragma once

#include "physics/equivalent_points.hpp"
#include "physics/layers/green_table.hpp"

namespace ninefold {

/// The layered Green function between all of a structure's metal, at one frequency.
class LayeredGreen {
 public:
  LayeredGreen(const Structure& structure, double k, double accuracy);

  [[nodiscard]] const Strata& strata() const { return strata_; }
  /// The field's stratum is not the earlier.
  [[nodiscard]] const GreenTable& table(int field, int source) const {
    return tables_[field * (field + 1) / 2 + source];
  }
  /// Of the tables; see GreenTable.
  [[nodiscard]] double whole_from_m() const;

  /// For PointKernels: the five, in its units, between points that are beyond `whole_from_m`.
  [[nodiscard]] std::vector<Matrix> between(std::span<const Vec3> rows, Vec3 offset,
                                            std::span<const Vec3> columns) const;

 private:
  Strata strata_;
  double k_;
  std::vector<GreenTable> tables_;
};

/// How the five kernels couple the terms of PointKernels.
inline constexpr std::array<PointKernels::Use, 6> layered_uses{
    {{layered::level, PointKernels::x, PointKernels::x},
     {layered::level, PointKernels::y, PointKernels::y},
     {layered::charges, PointKernels::charge, PointKernels::charge},
     {layered::upright, PointKernels::z, PointKernels::z},
     {layered::upright_charge, PointKernels::z, PointKernels::charge},
     {layered::charge_upright, PointKernels::charge, PointKernels::z}}};

/// What brings each kernel to the unit of PointKernels.
[[nodiscard]] inline layered::Kernels point_kernel_factors(double k) {
  const Complex factor(0, k * eta0);
  return {factor, factor * k * k, factor * k, factor, factor * k};
}

}  // namespace ninefold
