#pragma once

#include "physics/expansion_weights.hpp"
#include "physics/layers/strata.hpp"
#include "quadrature/chebyshev.hpp"

namespace ninefold {

/// Chebyshev grids round the metal of some components, one for each stratum. A field whose sources
/// are distant is interpolated from them, so their points can stand for the functions.
class SourceGrids {
 public:
  /// Along the two vectors of the frame, and along z. Its points run along the first fastest.
  struct Grid {
    int stratum, region;
    std::array<ChebyshevAxis, 3> axes;
    Index first;  ///< among the points of all

    [[nodiscard]] Index level_size() const { return Index{axes[0].size()} * axes[1].size(); }
    [[nodiscard]] Index size() const { return level_size() * axes[2].size(); }
    /// Both are in the coordinates of the axes.
    [[nodiscard]] std::vector<Vec3> nodes() const;
    void find_shares(Vec3 at, std::span<double> values) const;
  };

  /// For sources from `distance_m` on, seen from above. The components and the strata must outlive
  /// this.
  SourceGrids(std::span<const Component> components, const Strata& strata, const Lattice& frame,
              double distance_m, double k, double accuracy);

  [[nodiscard]] const std::vector<Grid>& grids() const { return grids_; }
  [[nodiscard]] Index size() const { return grids_.back().first + grids_.back().size(); }
  [[nodiscard]] std::vector<Vec3> positions() const;
  /// With a column of weights for each function, component after component.
  [[nodiscard]] EquivalentPoints points() const;

 private:
  [[nodiscard]] Vec3 coordinates(Vec3 point) const {
    const auto [u, v] = frame_.coordinates(point);
    return {u, v, point.z};
  }
  [[nodiscard]] LocalExpansion on(const Triangle& triangle) const;

  std::span<const Component> components_;
  const Strata* strata_;
  Lattice frame_;
  double distance_m_, k_, accuracy_;
  std::vector<Grid> grids_;
};

}  // namespace ninefold
