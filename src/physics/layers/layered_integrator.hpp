#pragma once

#include "lattice/block_source.hpp"

namespace ninefold {

/// The Galerkin blocks [ohm] of the EFIE in a structure's layers; see sommerfeld.hpp. Triangles
/// that are apart take the Green function from its tables. Close ones take its near images by the
/// rules of free space, and only the rest from the tables.
[[nodiscard]] std::unique_ptr<BlockSource> layered_blocks(const Structure& structure,
                                                          double frequency_hz, double accuracy);

}  // namespace ninefold
