#include "lattice/builder.hpp"

#include "ninefold/errors.hpp"

namespace ninefold {

Structure build_structure(const Model& model, Observer& observer) {
  Draft draft{model};
  place_parts(draft);
  join_parts(draft);
  if (draft.structure.unknowns() == 0) {
    throw InputError(model.arrays.empty() ? "" : model.arrays.front().where,
                     "no two triangles share an edge, so no current can flow. Give a mesh of "
                     "connected triangles.");
  }
  place_gaps(draft, observer);
  return std::move(draft.structure);
}

}  // namespace ninefold
