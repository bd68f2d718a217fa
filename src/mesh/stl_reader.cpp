#include <fmt/format.h>

#include "core/text.hpp"
#include "mesh/readers.hpp"
#include "mesh/scanner.hpp"

namespace ninefold {
namespace {

constexpr std::size_t title_bytes = 80, facet_bytes = 50;

/// Makes a triangle of the last three vertices.
void close_facet(MeshFile& file) {
  const int end = static_cast<int>(file.mesh.vertices.size());
  file.mesh.triangles.push_back({end - 3, end - 2, end - 1});
  file.element_numbers.push_back(end / 3);
}

void read_text_facet(Scanner& in, MeshFile& file) {
  if (std::ssize(file.mesh.triangles) == max_mesh_triangles) {
    in.fail(
        fmt::format("the mesh has more than the limit of {} triangles. Export it more coarsely.",
                    max_mesh_triangles));
  }
  // The normal is not used, and exporters leave it out or write nan in it.
  int passed = 0;
  for (auto word = in.word(); !equal_ignoring_case(word, "outer"); word = in.word()) {
    if (++passed > 4) in.unexpected(word, "outer loop");
  }
  in.expect("loop");
  for (int corner = 0; corner < 3; ++corner) {
    in.expect("vertex");
    file.mesh.vertices.push_back(in.checked({in.number(), in.number(), in.number()}));
  }
  in.expect("endloop");
  in.expect("endfacet");
  close_facet(file);
}

}  // namespace

MeshFile read_text_stl(std::string_view text, const std::string& name) {
  Scanner in(text, name);
  MeshFile file;
  for (auto word = in.word(); !word.empty(); word = in.word()) {
    if (!equal_ignoring_case(word.substr(0, 5), "solid")) in.unexpected(word, "solid");
    in.line();
    for (word = in.word(); equal_ignoring_case(word, "facet"); word = in.word()) {
      read_text_facet(in, file);
    }
    if (!equal_ignoring_case(word.substr(0, 8), "endsolid")) {
      in.unexpected(word, "facet or endsolid");
    }
    in.line();
  }
  return file;
}

bool has_binary_stl_length(std::string_view bytes) {
  if (bytes.size() < title_bytes + 4) return false;
  Scanner in(bytes.substr(title_bytes), "");
  const std::size_t count = in.raw<std::uint32_t>();
  return count * facet_bytes == in.bytes_left();
}

MeshFile read_binary_stl(std::string_view bytes, const std::string& name) {
  Scanner in(bytes, name);
  in.set_binary(std::endian::little);
  in.bytes(title_bytes);
  const std::int64_t count = in.raw<std::uint32_t>();
  in.check_count(count, "triangles", max_mesh_triangles, facet_bytes);
  if (const std::int64_t room = in.bytes_left() / facet_bytes; room > count) {
    in.fail(fmt::format("the header claims {} triangles, but the file holds {}. Export it again.",
                        count, room));
  }
  MeshFile file;
  for (std::int64_t facet = 0; facet < count; ++facet) {
    in.bytes(3 * sizeof(float));  // the normal
    for (int corner = 0; corner < 3; ++corner) {
      file.mesh.vertices.push_back(in.checked({in.raw<float>(), in.raw<float>(), in.raw<float>()}));
    }
    in.bytes(2);  // the attribute
    close_facet(file);
  }
  return file;
}

}  // namespace ninefold
