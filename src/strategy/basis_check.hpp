#pragma once

#include "strategy/full_system.hpp"
#include "strategy/reduced_system.hpp"

namespace ninefold {

/// A reduced system, and what it lacks of the full one's answers for ports. Here `lacking.currents`
/// is the error of a pattern, relative to its peak.
struct CheckedBasis {
  std::unique_ptr<ReducedSystem> reduced;
  Error lacking;
};

/// Whether a basis that lacks too much is made larger, which cannot mend samples that do.
enum class Growth { none, once };

/// It has no system if none is found that keeps within the strategy's budget. `checks` are the
/// currents of the checking drives in the full system; if it has no rows, they are worked out here.
[[nodiscard]] CheckedBasis find_checked_basis(FullSystem& full, const Strategy& strategy,
                                              const Samples& samples, ConstMatrixView checks,
                                              Growth growth);

}  // namespace ninefold
