#pragma once

#include "physics/fields/current_element.hpp"
#include "physics/layers/sommerfeld.hpp"
#include "physics/layers/strata.hpp"

namespace ninefold {

/// The fields at one height of currents in a stack, from a table of the layered Green function and
/// its derivatives. With the kernels of `layered` and q = div J,
///   A = level J_t + z (upright J_z + upright_charge q),  V = charges q + charge_upright J_z,
///   E / (-j k eta) = A - grad V,  H = curl A.
class LayeredField {
 public:
  struct Range {
    double nearest_m;        ///< no current is nearer to a point than this
    double least_m, most_m;  ///< their distances seen from above
  };
  /// `z` must not lie on an interface.
  LayeredField(const Strata& strata, double k, double z, Range range);

  /// As `add_uniform_fields`, for elements at the height `source_z` of a stratum.
  void add(int stratum, double source_z, Vec3 way, std::span<const CurrentElement> elements,
           FieldSums* sums) const;

  [[nodiscard]] double bytes() const;

 private:
  /// The source heights of a stratum. They crowd at the point's own, where the kernels peak.
  struct Ladder {
    double z, finest_m, per_m;
    double first = 0, scale = 0;  ///< of `steps_to`: at the lowest node, and nodes for each
    int nodes = 1;

    [[nodiscard]] double steps_to(double height) const;
    [[nodiscard]] Heights place_nodes(const Stratum& stratum);
  };
  /// The kernels, and their derivatives by the distance and by the point's height.
  struct Node {
    layered::Kernels plain, by_distance, by_height;
  };
  void tabulate(int stratum, const Matrix& below, const Matrix& above, double step_m,
                std::span<const double> distances);

  DistanceScale scale_;
  int distances_ = 0;
  std::vector<Ladder> ladders_;
  std::vector<std::vector<Node>> tables_;  ///< for each stratum, with the heights running fastest
};

}  // namespace ninefold
