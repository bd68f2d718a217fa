#pragma once

#include <string>
#include <variant>
#include <vector>

#include "mesh/mesh.hpp"

namespace ninefold {

/// `components` numbers for each point or triangle, one point or triangle after another.
struct VtuField {
  std::string name;
  int components = 1;
  std::variant<std::vector<double>, std::vector<int>> values;
};

/// The content of a binary VTU file, for ParaView. The first cell field of one component is the one
/// shown at first, if there is no such point field.
[[nodiscard]] std::string vtu_file(const Mesh& mesh, const std::vector<VtuField>& point_fields,
                                   const std::vector<VtuField>& cell_fields);

}  // namespace ninefold
