#pragma once

#include <string>
#include <variant>
#include <vector>

#include "lattice/structure.hpp"

namespace ninefold {

/// `components` numbers for each point or triangle, one point or triangle after another.
struct VtuField {
  std::string name;  ///< written as it is, so with no character that XML reserves
  int components = 1;
  std::variant<std::vector<double>, std::vector<int>> values;
};

/// `component` (the paper's 1 to 9), `array` and `part`, from 1, for the triangles of all parts.
[[nodiscard]] std::vector<VtuField> part_fields(const Structure& structure);

/// The content of a binary VTU file, for ParaView. The first cell field of one component is the one
/// shown at first, if there is no such point field.
[[nodiscard]] std::string vtu_file(const Mesh& mesh, const std::vector<VtuField>& point_fields,
                                   const std::vector<VtuField>& cell_fields);

}  // namespace ninefold
