#pragma once

#include <span>
#include <vector>

#include "analysis/lattice_sum.hpp"
#include "physics/radiation.hpp"

namespace ninefold {

/// The few currents of each component that radiate. A pattern is linear in their amplitudes, which
/// are far fewer than the coefficients and serve every direction.
class RadiatingModes {
 public:
  /// Patterns will be within about `tolerance` of their peak. The structure must outlive this.
  RadiatingModes(const Structure& structure, double frequency_hz, double tolerance);
  /// Restores the modes that `bases` returned.
  RadiatingModes(const Structure& structure, double frequency_hz, double tolerance,
                 std::vector<RealMatrix> bases);

  /// A lower bound on `size`. It leaves out the components that stand only once, which may be large
  /// and slow to work out.
  [[nodiscard]] static Index least_size(const Structure& structure, double frequency_hz,
                                        double tolerance);

  [[nodiscard]] double tolerance() const { return tolerance_; }
  /// For each component, orthonormal columns of its functions' coefficients.
  [[nodiscard]] const std::vector<RealMatrix>& bases() const { return bases_; }

  /// Columns of `amplitudes`: the modes of every part, part after part.
  [[nodiscard]] Index size() const;

  /// A row for each row of `currents`.
  [[nodiscard]] Matrix amplitudes(ConstMatrixView currents) const;

  /// What every batch of amplitudes needs for one set of directions.
  class Evaluator {
   public:
    Evaluator(const RadiatingModes& modes, std::span<const Direction> directions);
    ~Evaluator();
    /// The sum over the lattice is a non-uniform FFT: the cost is excitations x directions x modes
    /// of one cell, whatever the size of the array.
    [[nodiscard]] FarFields operator()(ConstMatrixView amplitudes);

   private:
    struct Source;
    std::vector<Source> sources_;
    Index direction_count_;
    Buffer<Complex> scratch_;  ///< of the lattice sums
  };

 private:
  const Structure* structure_;
  double frequency_hz_, tolerance_;
  std::vector<RealMatrix> bases_;
};

}  // namespace ninefold
