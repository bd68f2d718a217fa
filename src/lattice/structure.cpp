#include "lattice/structure.hpp"

namespace ninefold {

int Structure::part_of(Index coefficient) const {
  const auto after = std::ranges::upper_bound(parts, coefficient, {}, &Part::first);
  return static_cast<int>(after - parts.begin()) - 1;
}

Structure::Location Structure::locate(Index coefficient) const {
  const int part = part_of(coefficient);
  return {part, parts[part].component, static_cast<int>(coefficient - parts[part].first)};
}

std::vector<const Gap*> Structure::gaps() const {
  std::vector<const Gap*> all;
  for (const auto* list : {&ports, &loads}) {
    for (const Gap& gap : *list) all.push_back(&gap);
  }
  return all;
}

void Structure::number_coefficients() {
  dofs.coefficients = 0;
  for (Part& part : parts) {
    part.first = dofs.coefficients;
    dofs.coefficients += component_of(part).size();
  }
}

Bounds bounds_of(const Structure& structure, const Part& part) {
  return structure.component_of(part).bounds.moved(structure.lattice.offset(part.site));
}

Bounds bounds_of(const Structure& structure) {
  Bounds all;
  for (const Part& part : structure.parts) all.add(bounds_of(structure, part));
  return all;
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

std::vector<Complex> corner_currents(const Structure& structure, const Part& part,
                                     ConstMatrixView currents, Index row) {
  const Component& own = structure.component_of(part);
  return own.basis.corner_currents(own.mesh, currents.block(row, part.first, 1, own.size()));
}

}  // namespace ninefold
