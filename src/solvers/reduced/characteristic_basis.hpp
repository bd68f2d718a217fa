#pragma once

#include <vector>

#include "lattice/excerpt.hpp"
#include "solvers/iterative/iteration.hpp"

namespace ninefold {

/// Currents that a basis is fitted to.
struct Samples {
  ConstMatrixView currents;
  const Excerpt* excerpt = nullptr;  ///< where they flow, if not in the whole structure
};

/// Characteristic basis functions: a few real combinations of each component's RWG functions, which
/// hold the currents of some samples. They are continuous across the walls, so they form a smaller
/// structure with the same parts and gaps. Its Galerkin matrix B^T Z B is symmetric, so what the
/// basis lacks enters S only squared.
class CharacteristicBasis {
 public:
  /// Each part keeps its share of the `samples` to within `accuracy` of the mean part's, in the
  /// CurrentNorm; `loop_strength` is (k h)^2. The full structure must outlive this.
  CharacteristicBasis(const System& full, const Samples& samples, double accuracy,
                      double loop_strength);

  [[nodiscard]] const Structure& structure() const { return structure_; }
  /// B of each component: a column for each function of the reduced structure.
  [[nodiscard]] const std::vector<RealMatrix>& bases() const { return bases_; }
  /// For each reduced function of each component, its root mean square current [A] in the samples.
  [[nodiscard]] const std::vector<std::vector<double>>& amplitudes() const { return amplitudes_; }

  /// Currents of the full structure from those of the reduced one.
  [[nodiscard]] Matrix expand(ConstMatrixView reduced) const;
  /// Currents of the reduced structure that come close to those of the full one.
  [[nodiscard]] Matrix reduce_currents(ConstMatrixView full) const {
    return reduce(full, measures_);
  }
  [[nodiscard]] Matrix reduce_voltages(ConstMatrixView full) const {
    Matrix voltages = reduce(full, bases_);
    structure_.dofs.fold(voltages.view());
    return voltages;
  }

 private:
  class Builder;

  [[nodiscard]] Matrix reduce(ConstMatrixView full, const std::vector<RealMatrix>& maps) const;

  const Structure* full_;
  Structure structure_;
  std::vector<RealMatrix> bases_, measures_;  ///< B, and F with F^T B = 1
  std::vector<std::vector<double>> amplitudes_;
};

}  // namespace ninefold
