#pragma once

#include "analysis/figures.hpp"
#include "files/results/hdf5.hpp"
#include "lattice/structure.hpp"

/// What dielectric bodies add to the groups of results.h5.
namespace ninefold {

void store_bodies(const h5::Group& group, const std::vector<Body>& bodies);
[[nodiscard]] std::vector<Body> load_bodies(const h5::Group& group);

/// The component's faces, sheets and links.
void store_sheets(const h5::Group& group, const Component& component);
/// For a component that has its triangles and functions, among so many bodies.
void load_sheets(const h5::Group& group, Index bodies, Component& component);

/// Their `bodies_w`, as a dataset for each body.
void store_body_losses(const h5::Group& group, const std::vector<const Losses*>& rows);
void load_body_losses(const h5::Group& group, const std::vector<Losses*>& rows);

}  // namespace ninefold
