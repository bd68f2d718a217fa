#pragma once

#include <span>
#include <string>
#include <vector>

#include "lattice/model.hpp"
#include "mesh/surfaces.hpp"

namespace ninefold {

/// Gives a template of an array its faces, from the `roles` of its triangles. Where bodies hold
/// each other, the innermost fills the space. Margins that the array ignores are removed.
/// `wheres` start the messages about each body of the model. Throws InputError for a body that is
/// open, bodies that overlap, and metal that meets a body without sharing its edges.
void fit_to_bodies(const Model& model, ArraySpec& array, std::size_t mesh, std::vector<Role> roles,
                   std::span<const std::string> wheres);

}  // namespace ninefold
