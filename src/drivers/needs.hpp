#pragma once

#include "case/request.hpp"
#include "lattice/structure.hpp"

namespace ninefold {

/// What the outputs of a request need, once the solver is gone.
struct OutputNeeds {
  double memory_bytes = 0;  ///< that no batching reduces
  double disk_bytes = 0;    ///< at least, without the solutions
};
[[nodiscard]] OutputNeeds output_needs(const Request& request, const Structure& structure,
                                       Index frequencies, Index solves);

}  // namespace ninefold
