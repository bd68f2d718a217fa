#pragma once

#include "files/results/hdf5.hpp"
#include "lattice/structure.hpp"

/// Stored currents mean something only with the very functions that were solved for, so a file of
/// results holds them, and does not count on a later release meshing and numbering as this one did.
namespace ninefold {

/// Adds the groups `structure` and `ports`.
void store_structure(const h5::Group& root, const Structure& structure);

/// The indices of arrays must be below `arrays`.
[[nodiscard]] Structure load_structure(const h5::Group& root, Index arrays);

}  // namespace ninefold
