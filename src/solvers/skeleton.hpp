#pragma once

#include <memory>

#include "solvers/system.hpp"

namespace ninefold {

struct SkeletonOptions {
  /// What a box's coupling to the outside may lose, in the matrix scaled to a unit diagonal.
  double cutoff = 1e-3;
  bool single_precision = false;
};

/// Recursive skeletonisation that factorises each kind of box once.
[[nodiscard]] std::unique_ptr<Inverse> skeletonise(const System& system,
                                                   const SkeletonOptions& options,
                                                   Observer& observer);

}  // namespace ninefold
