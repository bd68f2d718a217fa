#pragma once

#include <span>
#include <vector>

#include "lattice/couplings.hpp"
#include "physics/equivalent_points.hpp"

namespace ninefold {

/// Products with distant blocks, through the equivalent points of their components.
class PointBlocks {
 public:
  /// For these couplings, which must be distant. The structure must outlive this.
  PointBlocks(const Structure& structure, double k, std::span<const Coupling> couplings,
              double accuracy, double quadrature);

  /// Those of EquivalentPoints.
  [[nodiscard]] const RealMatrix& weights(int component) const {
    return points_[component].weights;
  }

  /// What the columns of `sources`, which are weights of the coupling's column, give at the points
  /// of its row: one to a row. Their products with weights of the row are the entries of Z.
  [[nodiscard]] Matrix fields(const Coupling& coupling, View<const double> sources) const;

 private:
  const Structure* structure_;
  double k_;
  std::vector<EquivalentPoints> points_;
};

}  // namespace ninefold
