#pragma once

#include <span>

#include "elements/meshing_job.hpp"

namespace ninefold {

/// Whether faces, with the solids, feeds and walls of the rules, are their own image in the plane
/// x = 0, and in y = 0. The cell's middle is at the origin.
[[nodiscard]] std::array<bool, 2> mirror_planes(std::span<const FlatFace> faces,
                                                const MeshingRules& rules, double tolerance);

}  // namespace ninefold
