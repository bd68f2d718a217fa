#pragma once

#include <vector>

#include "core/types.hpp"

namespace ninefold {

/// One mesh on the way to `[mesh] tolerance`, solved on a few cells at a few frequencies.
struct MeshPass {
  Index triangles = 0;        ///< of all templates
  double error_estimate = 0;  ///< against an ever finer mesh
  double change = 0;          ///< the largest from the pass before; 0 for the first
};

/// Errors are of an entry of S, or with no ports of a pattern, relative to its peak.
struct MeshConvergence {
  double tolerance = 0;
  double error_estimate = 0;  ///< of the whole array, over all solved frequencies
  std::vector<MeshPass> passes;
  /// The pass whose mesh the whole array has, from 0. Later ones only showed that it holds.
  Index chosen = 0;
  double seconds = 0;  ///< that the passes took
};

}  // namespace ninefold
