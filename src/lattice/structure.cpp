#include "lattice/structure.hpp"

#include "lattice/builder.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {

int Structure::part_of(Index coefficient) const {
  const auto after = std::ranges::upper_bound(parts, coefficient, {}, &Part::first);
  return static_cast<int>(after - parts.begin()) - 1;
}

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

std::vector<Index> unknown_coefficients(const Structure& structure) {
  std::vector<bool> dependent(structure.coefficients);
  for (const auto& joint : structure.joints) dependent[joint.front()] = true;
  std::vector<Index> unknowns;
  for (Index i = 0; i < structure.coefficients; ++i) {
    if (!dependent[i]) unknowns.push_back(i);
  }
  return unknowns;
}

void close_joints(const Structure& structure, MatrixView currents) {
  for (const auto& joint : structure.joints) {
    Complex* first = currents.column(joint.front());
    std::fill_n(first, currents.rows, 0);
    for (std::size_t i = 1; i < joint.size(); ++i) {
      for (Index row = 0; row < currents.rows; ++row) first[row] -= currents(row, joint[i]);
    }
  }
}

void fold_joints(const Structure& structure, MatrixView voltages) {
  for (const auto& joint : structure.joints) {
    Complex* first = voltages.column(joint.front());
    for (std::size_t i = 1; i < joint.size(); ++i) {
      for (Index row = 0; row < voltages.rows; ++row) voltages(row, joint[i]) -= first[row];
    }
    std::fill_n(first, voltages.rows, 0);
  }
}

Complex gap_current(const Gap& gap, ConstMatrixView currents, Index row) {
  Complex current = 0;
  for (const auto& [coefficient, weight] : gap.terms)
    current += weight * currents(row, coefficient);
  return current;
}

}  // namespace ninefold
