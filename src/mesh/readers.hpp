#pragma once

#include "mesh/mesh_file.hpp"

/// The readers behind `read_mesh`. Text has been through `decode_text`; nothing is welded yet.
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

}  // namespace ninefold
