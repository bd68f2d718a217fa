#include "lattice/structure.hpp"

namespace ninefold {

int Structure::part_of(Index coefficient) const {
  const auto after = std::ranges::upper_bound(parts, coefficient, {}, &Part::first);
  return static_cast<int>(after - parts.begin()) - 1;
}

void add_parts(Structure& structure, Component component, const std::vector<Site>& sites) {
  Site upper = sites.front();
  component.lower = upper;
  for (const Site site : sites) {
    component.lower = {std::min(component.lower.x, site.x), std::min(component.lower.y, site.y)};
    upper = {std::max(upper.x, site.x), std::max(upper.y, site.y)};
  }
  component.extent = upper - component.lower + Site{1, 1};
  component.first_part = static_cast<int>(structure.parts.size());
  component.part_count = static_cast<int>(sites.size());
  component.part_grid.assign(Index{component.extent.x} * component.extent.y, -1);
  for (const Site site : sites) {
    const Site at = site - component.lower;
    component.part_grid[at.x + component.extent.x * at.y] =
        static_cast<int>(structure.parts.size());
    structure.parts.push_back({static_cast<int>(structure.components.size()), site});
  }
  structure.components.push_back(std::move(component));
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
