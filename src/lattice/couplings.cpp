#include "lattice/couplings.hpp"

namespace ninefold {
namespace {

bool occurs(const Structure& structure, const Coupling& coupling) {
  const Component& row = structure.components[coupling.row];
  const Component& column = structure.components[coupling.column];
  const auto is_full = [](const Component& c) { return c.part_count == std::ssize(c.part_grid); };
  if (is_full(row) && is_full(column)) return true;
  if (row.part_count < column.part_count) return occurs(structure, coupling.reversed());
  for (int part = column.first_part; part < column.first_part + column.part_count; ++part) {
    if (row.part_at(structure.parts[part].site + coupling.offset) >= 0) return true;
  }
  return false;
}

}  // namespace

void for_each_coupling(const Structure& structure,
                       const std::function<void(const Coupling&)>& visit) {
  const auto& components = structure.components;
  for (int row = 0; row < std::ssize(components); ++row) {
    for (int column = row; column < std::ssize(components); ++column) {
      const OffsetRange range(components[row], components[column]);
      for (Index index = 0; index < range.size(); ++index) {
        const Coupling coupling{row, column, range.offset(index)};
        if (coupling.is_stored() && occurs(structure, coupling)) visit(coupling);
      }
    }
  }
}

void for_each_occurrence(const Structure& structure, const Coupling& coupling,
                         const std::function<void(int, int)>& visit) {
  const Component& row = structure.components[coupling.row];
  const Component& column = structure.components[coupling.column];
  for (int part = column.first_part; part < column.first_part + column.part_count; ++part) {
    const int other = row.part_at(structure.parts[part].site + coupling.offset);
    if (other >= 0) visit(other, part);
  }
}

double separation(const Structure& structure, const Coupling& coupling) {
  const Vec3 offset = structure.lattice.offset(coupling.offset);
  return distance(structure.components[coupling.row].bounds.moved(offset),
                  structure.components[coupling.column].bounds);
}

}  // namespace ninefold
