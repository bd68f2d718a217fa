#include "lattice/finite_gaps.hpp"

#include "ninefold/errors.hpp"

namespace ninefold {

Structure build_structure(const Model& model, Observer& observer) {
  Draft draft{model};
  place_parts(draft);
  FiniteGaps finite_gaps(draft, observer);
  join_parts(draft);
  if (draft.structure.unknowns() == 0) {
    throw InputError(model.arrays.empty() ? "" : model.arrays.front().where,
                     "no two triangles share an edge, so no current can flow. Give a mesh of "
                     "connected triangles.");
  }
  place_gaps(draft, finite_gaps, observer);
  return std::move(draft.structure);
}

}  // namespace ninefold
