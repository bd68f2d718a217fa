#include "mesh/mesh_file.hpp"

#include "core/text.hpp"
#include "mesh/readers.hpp"
#include "mesh/scanner.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

bool is_binary_gmsh(std::string_view bytes) {
  Scanner in(bytes, "");
  if (!equal_ignoring_case(in.word(), "$MeshFormat")) return false;
  in.word();  // the version
  return in.word() == "1";
}

bool is_text_gmsh(std::string_view text) {
  Scanner in(text, "");
  const std::string first = lower_case(in.word().substr(0, 16));
  return first == "$meshformat" ||
         (first == "$comments" && text.find("$MeshFormat") != std::string_view::npos);
}

MeshFile read_any(std::string_view bytes, const std::string& name, const IncludeReader& include) {
  if (has_binary_stl_length(bytes)) return read_binary_stl(bytes, name);
  if (const auto body = bytes.substr(bytes.starts_with("\xEF\xBB\xBF") ? 3 : 0);
      is_binary_gmsh(body)) {
    return read_gmsh(body, name);
  }
  std::string text;
  try {
    text = decode_text(bytes, name);
  } catch (const InputError&) {
    // Unless it is a damaged text file, it may be binary STL.
    if (const std::size_t zero = bytes.find('\0');
        zero != std::string_view::npos && (is_text_gmsh(bytes) || opens_unv_dataset(bytes) ||
                                           has_nastran_cards(bytes.substr(0, zero)))) {
      throw InputError(name, "the text has a zero as its byte " + std::to_string(zero) +
                                 ". The file is damaged: copy or export it again.");
    }
  }
  if (is_text_gmsh(text)) return read_gmsh(text, name);
  const std::string opening = lower_case(trimmed(text).substr(0, 12));
  if (opening.starts_with("solid") || opening == "facet normal") return read_text_stl(text, name);
  if (opens_unv_dataset(text)) return read_unv(text, name);
  if (has_nastran_cards(text)) return read_nastran(text, name, include);
  // Only its name tells a binary STL file of the wrong length.
  if (lower_case(name).ends_with(".stl") && bytes.find('\0') != std::string_view::npos) {
    return read_binary_stl(bytes, name);
  }
  throw InputError(name, std::string(trimmed(bytes).empty()
                                         ? "the file is empty."
                                         : "the file is not a mesh in a format that can be read.") +
                             " Export the surfaces as Gmsh 2.2 or 4.1, STL, NASTRAN, UNV or STEP. "
                             "Scripts such as .geo files are never run.");
}

}  // namespace

MeshFile read_mesh(std::string_view bytes, const std::string& name,
                   std::optional<double> weld_distance, const IncludeReader& include) {
  MeshFile file = read_any(bytes, name, include);
  clean_mesh(file, name, weld_distance);
  return file;
}

}  // namespace ninefold
