#pragma once

#include "mesh/mesh_file.hpp"

/// The steps of `read_mesh`. The readers take text from `decode_text`, and weld nothing.
namespace ninefold {

[[nodiscard]] MeshFile read_gmsh(std::string_view text_or_bytes, const std::string& name);
[[nodiscard]] MeshFile read_text_stl(std::string_view text, const std::string& name);
[[nodiscard]] MeshFile read_binary_stl(std::string_view bytes, const std::string& name);
[[nodiscard]] MeshFile read_nastran(std::string_view text, const std::string& name,
                                    const IncludeReader& include);
[[nodiscard]] MeshFile read_unv(std::string_view text, const std::string& name);

/// Whether the length is just what the count of triangles in a binary STL header calls for.
[[nodiscard]] bool has_binary_stl_length(std::string_view bytes);

/// Whether a line opens with a card that only NASTRAN has.
[[nodiscard]] bool has_nastran_cards(std::string_view text);

/// Whether the text opens with -1 and the number of a dataset.
[[nodiscard]] bool opens_unv_dataset(std::string_view text);

/// Welds vertices that are within `weld_distance` (by default `weld_tolerance`), and drops unused
/// vertices and triangles without area. The notes say what was done. Throws InputError, starting
/// with `name`, for a triangle that occurs twice, one without area that holds others together, or a
/// mesh with no triangle.
void clean_mesh(MeshFile& file, const std::string& name, std::optional<double> weld_distance);

}  // namespace ninefold
