#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mesh/mesh.hpp"

namespace ninefold {

inline constexpr std::size_t max_mesh_bytes = 1'000'000'000;
inline constexpr std::int64_t max_mesh_triangles = 2'000'000;
inline constexpr std::int64_t max_mesh_nodes = 10'000'000;
inline constexpr std::int64_t max_mesh_elements = 20'000'000;  ///< of all kinds
inline constexpr double max_coordinate = 1e12;

/// What a mesh file holds, in its own unit of length.
struct MeshFile {
  Mesh mesh;
  std::vector<std::int64_t> element_numbers;  ///< of each triangle, as the file counts
  /// Groups of line elements, by name, or by number where they have none.
  std::map<std::string, std::vector<Segment>> lines;
  std::vector<std::string> notes;  ///< what was converted or left out
};

/// Reads Gmsh 2.2 or 4.1, STL or NASTRAN, told apart by content, and cleans the mesh as
/// `clean_mesh` does. Throws InputError, starting with `name`.
[[nodiscard]] MeshFile read_mesh(std::string_view bytes, const std::string& name,
                                 std::optional<double> weld_distance = std::nullopt);

}  // namespace ninefold
