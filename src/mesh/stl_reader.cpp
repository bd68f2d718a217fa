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

/// The next keyword in lower case and as one word: "End Solid" and "end_solid" are "endsolid".
std::string keyword(Scanner& in) {
  constexpr std::size_t longest = 80;
  std::string word = lower_case(in.word().substr(0, longest));
  if (word == "end" || word == "outer") word += lower_case(in.word().substr(0, longest));
  if (word.starts_with('e') || word.starts_with('o')) {
    std::erase_if(word, [](char letter) { return letter == '_' || letter == '-'; });
  }
  return word;
}

void expect_keyword(Scanner& in, std::string_view wanted) {
  if (const std::string found = keyword(in); found != wanted) in.unexpected(found, wanted);
}

/// Blanks separate the numbers, so a comma within one is its decimal mark.
double coordinate(Scanner& in) {
  const std::string_view word = in.word();
  if (const auto value = parse_number(word)) return *value;
  std::string text(word);
  std::ranges::replace(text, ',', '.');
  if (const auto value = parse_fortran_number(text)) return *value;
  in.unexpected(word, "a finite number");
}

/// Passes a solid's name or colour, which ends with the line or at a facet on that line.
void pass_name(Scanner& in) {
  std::string_view previous;
  for (auto word = in.word_in_line(); !word.empty(); word = in.word_in_line()) {
    const bool opens = equal_ignoring_case(word, "normal") || equal_ignoring_case(word, "outer");
    if (opens && equal_ignoring_case(previous, "facet")) return in.rewind_to(previous);
    previous = word;
  }
}

void read_text_facet(Scanner& in, MeshFile& file) {
  if (std::ssize(file.mesh.triangles) == max_mesh_triangles) {
    in.fail("the mesh has more than the limit of {} triangles. Export it more coarsely.",
            max_mesh_triangles);
  }
  // The normal is not used, and exporters leave it out or write nan in it.
  int passed = 0;
  for (std::string word = keyword(in); word != "outerloop"; word = keyword(in)) {
    if (++passed > 4) in.unexpected(word, "outer loop");
  }
  for (int corner = 0; corner < 3; ++corner) {
    in.expect("vertex");
    file.mesh.vertices.push_back(checked({coordinate(in), coordinate(in), coordinate(in)}, in));
  }
  const std::string word = keyword(in);
  if (word == "vertex") in.fail("this facet has more than three vertices. Export triangles.");
  if (word != "endloop") in.unexpected(word, "endloop");
  expect_keyword(in, "endfacet");
  close_facet(file);
}

MeshFile empty_stl() {
  return {.unusable_groups = {
              {"", "an STL file has no groups. Give the port's ends with from and to."}}};
}

}  // namespace

MeshFile read_text_stl(std::string_view text, const std::string& name) {
  Scanner in(text, name);
  MeshFile file = empty_stl();
  bool ended = false;
  for (std::string word = keyword(in); !word.empty(); word = keyword(in)) {
    ended = word.starts_with("endsolid");
    if (word == "facet" || word == "facetnormal") {
      read_text_facet(in, file);
    } else if (ended || word.starts_with("solid") || word == "color") {
      pass_name(in);
    } else {
      in.unexpected(word, "solid, facet or endsolid");
    }
  }
  if (!ended) {
    in.fail(
        "the file has no endsolid, so it may be cut off. Copy or export it again, or add endsolid "
        "as its last line if it is whole.");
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
    in.fail("the header claims {} triangles, but the file holds {}. Export it again.", count, room);
  }
  MeshFile file = empty_stl();
  for (std::int64_t facet = 0; facet < count; ++facet) {
    in.bytes(3 * sizeof(float));  // the normal
    for (int corner = 0; corner < 3; ++corner) {
      file.mesh.vertices.push_back(
          checked({in.raw<float>(), in.raw<float>(), in.raw<float>()}, in));
    }
    in.bytes(2);  // the attribute
    close_facet(file);
  }
  return file;
}

}  // namespace ninefold
