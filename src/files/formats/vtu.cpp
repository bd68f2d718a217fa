#include "files/formats/vtu.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <stdexcept>

#include "files/formats/text_file.hpp"

namespace ninefold {
namespace {

template <class T>
void append_array(std::string& out, std::string_view name, int components,
                  const std::vector<T>& values) {
  using Number = std::conditional_t<std::is_same_v<T, Vec3>, double, T>;
  const std::string_view type = std::is_same_v<Number, double> ? "Float64"
                                : sizeof(Number) == 1          ? "UInt8"
                                                               : "Int32";
  out += fmt::format(R"(<DataArray type="{}" Name="{}"{} format="binary">)", type, name,
                     components > 1 ? fmt::format(R"( NumberOfComponents="{}")", components) : "");
  const std::uint64_t size = sizeof(T) * values.size();
  std::string block(reinterpret_cast<const char*>(&size), sizeof size);
  block.append(reinterpret_cast<const char*>(values.data()), size);
  append_base64(out, std::as_bytes(std::span(block)));
  out += "</DataArray>\n";
}

void append_fields(std::string& out, std::string_view tag, const std::vector<VtuField>& fields,
                   std::size_t count) {
  const auto shown = std::ranges::find(fields, 1, &VtuField::components);
  out += shown == fields.end() ? fmt::format("<{}>\n", tag)
                               : fmt::format("<{} Scalars=\"{}\">\n", tag, shown->name);
  for (const VtuField& field : fields) {
    std::visit(
        [&](const auto& values) {
          if (values.size() != count * field.components) {
            throw std::logic_error("the field " + field.name + " does not fit its mesh");
          }
          append_array(out, field.name, field.components, values);
        },
        field.values);
  }
  out += fmt::format("</{}>\n", tag);
}

}  // namespace

std::vector<VtuField> part_fields(const Structure& structure) {
  std::vector<int> places, arrays, parts;
  for (int number = 1; const Part& part : structure.parts) {
    const Component& component = structure.component_of(part);
    const std::size_t end = parts.size() + component.mesh.triangles.size();
    places.resize(end, component.region);
    arrays.resize(end, component.array + 1);
    parts.resize(end, number++);
  }
  return {{"component", 1, std::move(places)},
          {"array", 1, std::move(arrays)},
          {"part", 1, std::move(parts)}};
}

std::string vtu_file(const Mesh& mesh, const std::vector<VtuField>& point_fields,
                     const std::vector<VtuField>& cell_fields) {
  const std::size_t count = mesh.triangles.size();
  std::string out = fmt::format(
      "<?xml version=\"1.0\"?>\n"
      "<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"{}Endian\" "
      "header_type=\"UInt64\">\n<UnstructuredGrid>\n"
      "<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<Points>\n",
      std::endian::native == std::endian::little ? "Little" : "Big", mesh.vertices.size(), count);
  append_array(out, "Points", 3, mesh.vertices);
  out += "</Points>\n<Cells>\n";
  append_array(out, "connectivity", 1, mesh.triangles);
  std::vector<int> offsets(count);
  std::ranges::generate(offsets, [end = 0]() mutable { return end += 3; });
  append_array(out, "offsets", 1, offsets);
  constexpr std::uint8_t vtk_triangle = 5;
  append_array(out, "types", 1, std::vector<std::uint8_t>(count, vtk_triangle));
  out += "</Cells>\n";
  append_fields(out, "PointData", point_fields, mesh.vertices.size());
  append_fields(out, "CellData", cell_fields, count);
  out += "</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
  return out;
}

}  // namespace ninefold
