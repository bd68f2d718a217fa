#pragma once

#include "solvers/reduced/reduction.hpp"
#include "strategy/settings.hpp"

namespace ninefold {

/// Inverts a full system roughly, for the currents that a reduced basis lacks. Those barely reach
/// past their own part, so factors with almost no skeleton find them. The reduced system then
/// removes what such factors get wrong in the basis.
class TwoLevelInverse final : public Inverse {
 public:
  /// `coarse` inverts the reduced system. All must outlive this.
  TwoLevelInverse(System& full, const Settings& settings, const Reduction& reduction,
                  const Inverse& coarse, Observer& observer);

  void apply(MatrixView vectors) const override;

 private:
  System* full_;
  const Reduction* reduction_;
  const Inverse* coarse_;
  std::unique_ptr<Inverse> local_;
};

}  // namespace ninefold
