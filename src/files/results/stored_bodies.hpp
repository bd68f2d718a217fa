#pragma once

#include "files/results/hdf5.hpp"
#include "lattice/structure.hpp"

/// What dielectric bodies add to the group `structure` of results.h5, and to each component's.
namespace ninefold {

void store_bodies(const h5::Group& group, const std::vector<Body>& bodies);
[[nodiscard]] std::vector<Body> load_bodies(const h5::Group& group);

/// The component's faces, sheets and links.
void store_sheets(const h5::Group& group, const Component& component);
/// For a component that has its triangles and functions, among so many bodies.
void load_sheets(const h5::Group& group, Index bodies, Component& component);

}  // namespace ninefold
