#pragma once

#include "lattice/structure.hpp"

namespace ninefold {

/// A part's currents in one medium, on each corner function: J [A], and M over j eta0 [A].
struct MediumCurrents {
  int medium = Face::air;
  std::vector<Complex> electric, magnetic;  ///< the latter is empty where there is none
};

/// For each medium that the part borders, from one row of `currents`.
[[nodiscard]] inline std::vector<MediumCurrents> medium_currents(const Structure& structure,
                                                                 const Part& part,
                                                                 ConstMatrixView currents,
                                                                 Index row) {
  const Component& own = structure.component_of(part);
  if (own.basis.sheets.empty())
    return {{Face::air, corner_currents(structure, part, currents, row)}};
  const ConstMatrixView coefficients = currents.block(row, part.first, 1, own.size());
  std::vector<MediumCurrents> all;
  for (const auto& [medium, electric, magnetic] : own.basis.sheets) {
    all.push_back({medium, corner_sums(electric, own.mesh, coefficients)});
    if (!magnetic.empty()) all.back().magnetic = corner_sums(magnetic, own.mesh, coefficients);
  }
  return all;
}

/// How a medium weighs the squares of a charge and a current, against free space.
struct EnergyWeights {
  double charge, current;

  [[nodiscard]] static EnergyWeights of(const Body& medium, bool is_magnetic) {
    const double own = std::abs(is_magnetic ? medium.permeability : medium.permittivity),
                 dual = std::abs(is_magnetic ? medium.permittivity : medium.permeability);
    return {1 / own, dual};
  }
};

}  // namespace ninefold
