#pragma once

#include "physics/layers/layered_green.hpp"

namespace ninefold {

/// The block between two distant sets of points with weights, whose rows are moved by `offset`. A
/// grid has several times more points than one distant component's field has directions, so each
/// term is tested only along those, to a relative `accuracy`.
[[nodiscard]] Matrix grid_block(const LayeredGreen& green, const EquivalentPoints& rows,
                                Vec3 offset, const EquivalentPoints& columns, double accuracy);

/// As long as that takes, for grids of so many points and components of so many functions.
[[nodiscard]] double grid_block_flops(std::array<Index, 2> points, std::array<Index, 2> functions,
                                      double accuracy);

}  // namespace ninefold
