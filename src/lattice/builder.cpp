#include "lattice/finite_gaps.hpp"

#include "lattice/gap_fitting.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {

Structure build_structure(const Model& model, Observer& observer) {
  const bool is_ready = model.is_refined || !has_finite_gap(model);
  const Model fitted = is_ready ? Model{} : fit_gaps(model, observer).model();
  Draft draft{is_ready ? model : fitted};
  place_parts(draft);
  FiniteGaps finite_gaps(draft);
  join_parts(draft);
  if (draft.structure.unknowns() == 0) {
    throw InputError(model.arrays.empty() ? "" : model.arrays.front().where,
                     "no two triangles share an edge, so no current can flow. Give a mesh of "
                     "connected triangles.");
  }
  place_gaps(draft, finite_gaps, observer);
  return model.is_infinite() ? folded(draft, observer) : std::move(draft.structure);
}

}  // namespace ninefold
