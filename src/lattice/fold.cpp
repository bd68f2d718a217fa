#include "lattice/builder.hpp"

namespace ninefold {

Structure folded(const Draft& draft, Observer& observer) {
  const Structure& whole = draft.structure;
  constexpr Site middle{stand_in_count.x / 2, stand_in_count.y / 2};
  Structure cell{.lattice = whole.lattice, .tolerance_m = whole.tolerance_m, .stack = whole.stack};
  // Rows of cards share one medium, as a board does. By the extinction theorem the answer is the
  // same but for the mesh's error, and the medium's far copies then fill the plane.
  for (Body& body : cell.stack.bodies) body.runs.fill(body.runs[0] || body.runs[1]);
  for (Component component : whole.components) {
    const Vec3 shift = whole.lattice.offset(draft.origins[component.array]);
    for (Vec3& vertex : component.mesh.vertices) vertex = vertex + shift;
    component.bounds = component.bounds.moved(shift);
    add_parts(cell, std::move(component), {Site{}});
  }
  cell.number_coefficients();
  const auto fold = [&](Index coefficient) {
    const auto [part, component, function] = whole.locate(coefficient);
    return std::pair(
        cell.parts[component].first + function,
        whole.parts[part].site - draft.origins[whole.components[component].array] - middle);
  };

  Periodicity& periodicity = cell.periodicity.emplace();
  for (const std::vector<Index>& joint : whole.dofs.joints) {
    std::vector<std::pair<Index, Site>> halves(joint.size());
    std::ranges::transform(joint, halves.begin(), fold);
    std::ranges::sort(halves);
    if (halves.front().second != Site{}) continue;
    cell.dofs.joints.emplace_back();
    periodicity.joints.emplace_back();
    for (const auto& [coefficient, step] : halves) {
      cell.dofs.joints.back().push_back(coefficient);
      periodicity.joints.back().push_back(step);
    }
  }
  for (const auto list : {&Structure::ports, &Structure::loads}) {
    for (Gap gap : whole.*list) {
      if (gap.cell != middle) continue;
      gap.cell = {};
      gap.position = gap.position - whole.lattice.offset(middle);
      std::vector<Site>& steps = periodicity.gaps.emplace_back();
      for (GapTerm& term : gap.terms)
        std::tie(term.coefficient, steps.emplace_back()) = fold(term.coefficient);
      (cell.*list).push_back(std::move(gap));
    }
  }
  for (int array = 0; array < std::ssize(draft.model.arrays); ++array) {
    for (int index = 0; const PortSpec& spec : draft.model.arrays[array].kinds.front().ports) {
      const auto is_own = [&](const Gap* gap) {
        return gap->array == array && gap->index == index;
      };
      if (std::ranges::none_of(cell.gaps(), is_own))
        observer.note(spec.where +
                      ": there is no metal across this port, so the cell has no such port.");
      ++index;
    }
  }
  return cell;
}

Model infinite_twin(Model model) {
  for (ArraySpec& array : model.arrays) {
    array.is_infinite = true;
    array.count = stand_in_count;
    array.cell_kinds.clear();
    array.kinds.resize(1);
    array.meshes.resize(1);
  }
  return model;
}

}  // namespace ninefold
