#pragma once

#include "physics/layers/strata.hpp"
#include "physics/layers/table_kernels.hpp"

namespace ninefold {

/// The shortest way there and back to a face, across a layer or from a flat one of two strata.
[[nodiscard]] double first_echo_m(const Regions& regions, const Stratum& field,
                                  const Stratum& source);

/// The terms that are singular, or nearly so on the scale `depth_m`, between a field point in one
/// stratum and a source in another. They need not be exact: what they miss stays in the tables.
[[nodiscard]] std::vector<Image> near_images(const Regions& regions, const Stratum& field,
                                             const Stratum& source, double k, double depth_m);

}  // namespace ninefold
