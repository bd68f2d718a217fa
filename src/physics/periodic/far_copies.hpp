#pragma once

#include <memory>
#include <optional>

#include "physics/periodic/floquet.hpp"
#include "physics/periodic/near_copies.hpp"

namespace ninefold {

class FarMedium;
class FarStack;

/// The field within an infinite array's cell of all its copies but the near ones, at one frequency.
/// It is smooth, so polynomials stand for the functions: see FarStack. With bodies it is the sum of
/// a FarMedium for the air and for each body that runs through the walls.
class FarCopies {
 public:
  /// The cell must outlive this. With the number of a `body`, there is only that medium's part.
  /// Throws InputError if a grid would have too many points.
  FarCopies(const Structure& cell, const NearCopies& near, double k, double accuracy,
            std::optional<int> body = {});
  ~FarCopies();

  /// Their product with currents is the `moments` below.
  [[nodiscard]] const RealMatrix& weights() const { return weights_; }
  /// The far copies' part of Z [ohm], between functions with these weights.
  [[nodiscard]] Matrix impedances(const RealMatrix& weights, Vec3 bloch) const;

  /// Times the moments, the voltages of a wave of 1 V/m that arrives from a direction: a column for
  /// theta and one for phi.
  [[nodiscard]] Matrix reception(Direction from) const;
  /// The power [W] that each column of moments loses in modes that the layers trap.
  [[nodiscard]] std::vector<double> trapped_power(ConstMatrixView moments, Vec3 bloch) const;

 private:
  std::unique_ptr<FarStack> stack_;                ///< where there are no bodies
  std::vector<std::unique_ptr<FarMedium>> media_;  ///< else these, whose weights follow each other
  RealMatrix weights_;
};

/// The points of all grids, or the terms of all boxes, that FarCopies would have. Throws as it
/// does.
[[nodiscard]] Index far_grid_points(const Structure& cell, const NearCopies& near, double k,
                                    double accuracy);

}  // namespace ninefold
