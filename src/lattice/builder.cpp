#include "lattice/finite_gaps.hpp"

#include "lattice/gap_fitting.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

/// The model is cut round its finite gaps.
void assemble(Draft& draft, Observer& observer) {
  place_parts(draft);
  FiniteGaps finite_gaps(draft);
  find_seams(draft);
  trace_bodies(draft);
  finite_gaps.add_functions(draft);
  join_parts(draft);
  if (draft.structure.unknowns() == 0) {
    throw InputError(draft.model.arrays.empty() ? "" : draft.model.arrays.front().where,
                     "no two triangles share an edge, so no current can flow. Give a mesh of "
                     "connected triangles.");
  }
  place_gaps(draft, finite_gaps, observer);
}

/// A delta gap in metal between two media would drive the null field behind each side too.
Model with_lengths_between_media(Model model) {
  Observer silent;
  const Model fitted = has_finite_gap(model) ? fit_gaps(model, silent).model() : model;
  Draft trial{fitted};
  assemble(trial, silent);
  for (ArraySpec& array : model.arrays) {
    for (CellKind& kind : array.kinds) {
      for (PortSpec& port : kind.ports) {
        if (std::ranges::count(trial.gaps_between_media, port.where) > 0) port.take_default_gap();
      }
    }
  }
  return model;
}

Structure built(const Model& model, Observer& observer) {
  const bool is_ready = model.is_refined || !has_finite_gap(model);
  const Model fitted = is_ready ? Model{} : fit_gaps(model, observer).model();
  Draft draft{is_ready ? model : fitted};
  assemble(draft, observer);
  return model.is_infinite() ? folded(draft, observer) : std::move(draft.structure);
}

}  // namespace

Structure build_structure(const Model& model, Observer& observer) {
  if (model.is_refined || model.stack.bodies.empty()) return built(model, observer);
  return built(with_lengths_between_media(model), observer);
}

}  // namespace ninefold
