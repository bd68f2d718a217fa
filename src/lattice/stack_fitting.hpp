#pragma once

#include "lattice/model.hpp"
#include "ninefold/observer.hpp"

namespace ninefold {

/// Moves vertices that nearly lie in an interface of the model's stack into it, cuts the triangles
/// that cross one, and leaves out those that lie in the ground. Throws InputError for metal below
/// the ground.
void fit_to_stack(Model& model, Observer& observer);

}  // namespace ninefold
