#pragma once

#include <array>
#include <cstdint>
#include <functional>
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

struct SurfaceGroup {
  std::string name;  ///< may be empty
  std::vector<int> triangles;
};

/// What a mesh file holds, in its own unit of length.
struct MeshFile {
  Mesh mesh;
  std::vector<std::int64_t> element_numbers;  ///< of each triangle, as the file counts
  /// Groups of line elements, by name, or by number where they have none.
  std::map<std::string, std::vector<Segment>> lines;
  /// By number. A triangle may be in several, or in none.
  std::map<std::int64_t, SurfaceGroup> surfaces;
  /// Why a name marks no lines, and the remedy. The name "" stands for all, if there is no line.
  std::map<std::string, std::string> unusable_groups;
  std::optional<double> stated_unit_m;
  std::vector<std::string> notes;     ///< what was converted or left out
  std::vector<std::string> warnings;  ///< what may not be as the user meant
};

struct IncludedFile {
  std::string name;
  std::string_view bytes;
};

/// Gives the first of `names` that exists, or throws InputError, starting with `where`.
using IncludeReader =
    std::function<IncludedFile(const std::vector<std::string>& names, const std::string& where)>;

/// Reads Gmsh 2.2 or 4.1, STL, NASTRAN or UNV, told apart by content, and cleans the mesh as
/// `clean_mesh` does. Throws InputError, starting with `name` or that of an included file.
[[nodiscard]] MeshFile read_mesh(std::string_view bytes, const std::string& name,
                                 std::optional<double> weld_distance = std::nullopt,
                                 const IncludeReader& include = {});

}  // namespace ninefold
