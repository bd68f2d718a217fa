#include "files/formats/vtu.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <variant>

#include "files/formats/text_file.hpp"

namespace ninefold {
namespace {

/// `components` numbers for each point or triangle, one point or triangle after another.
struct VtuField {
  std::string name;
  int components = 1;
  std::variant<std::vector<double>, std::vector<int>> values;
};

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

/// ParaView first shows the first field of one component.
void append_fields(std::string& out, std::string_view tag, const std::vector<VtuField>& fields) {
  const auto shown = std::ranges::find(fields, 1, &VtuField::components);
  out += shown == fields.end() ? fmt::format("<{}>\n", tag)
                               : fmt::format("<{} Scalars=\"{}\">\n", tag, shown->name);
  for (const VtuField& field : fields) {
    std::visit([&](const auto& values) { append_array(out, field.name, field.components, values); },
               field.values);
  }
  out += fmt::format("</{}>\n", tag);
}

void add_part_fields(std::vector<VtuField>& fields, const Structure& structure) {
  std::vector<int> components, arrays, parts;
  for (int number = 1; const Part& part : structure.parts) {
    const Component& component = structure.component_of(part);
    const std::size_t end = parts.size() + component.mesh.triangles.size();
    components.resize(end, component.region);
    arrays.resize(end, component.array + 1);
    parts.resize(end, number++);
  }
  fields.push_back({"component", 1, std::move(components)});
  fields.push_back({"array", 1, std::move(arrays)});
  fields.push_back({"part", 1, std::move(parts)});
  if (structure.stack.bodies.empty()) return;
  std::vector<int> metal, outer, inner;
  for (const Part& part : structure.parts) {
    for (const auto [front, back, is_metal] : structure.component_of(part).mesh.faces) {
      metal.push_back(is_metal ? 1 : 0);
      outer.push_back(std::min(front, back));
      inner.push_back(std::max(front, back));
    }
  }
  fields.push_back({"metal", 1, std::move(metal)});
  fields.push_back({"first_medium", 1, std::move(outer)});
  fields.push_back({"second_medium", 1, std::move(inner)});
}

void add_current_fields(std::vector<VtuField>& fields, const std::string& name,
                        const std::vector<CurrentDensity>& densities) {
  if (densities.empty()) return;
  std::vector<double> magnitude, real, imaginary;
  for (const auto& [x, y, z] : densities) {
    magnitude.push_back(std::sqrt(std::norm(x) + std::norm(y) + std::norm(z)));
    real.insert(real.end(), {x.real(), y.real(), z.real()});
    imaginary.insert(imaginary.end(), {x.imag(), y.imag(), z.imag()});
  }
  fields.push_back({name + "_abs", 1, std::move(magnitude)});
  fields.push_back({name + "_re", 3, std::move(real)});
  fields.push_back({name + "_im", 3, std::move(imaginary)});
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
  append_fields(out, "PointData", point_fields);
  append_fields(out, "CellData", cell_fields);
  out += "</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
  return out;
}

}  // namespace

void write_currents(const std::filesystem::path& folder, const std::string& stem,
                    double frequency_hz, const Structure& structure, const Mesh& mesh,
                    const MeshCurrents& currents) {
  std::vector<VtuField> point_fields, cell_fields;
  add_current_fields(point_fields, "J", currents.on_vertices);
  add_current_fields(cell_fields, "J", currents.on_metal);
  add_current_fields(cell_fields, "interface_J", currents.electric);
  add_current_fields(cell_fields, "interface_M", currents.magnetic);
  add_part_fields(cell_fields, structure);
  std::filesystem::create_directory(folder / "currents");
  write_file(folder / "currents" / fmt::format("{}_{:.11g}MHz.vtu", stem, frequency_hz / 1e6),
             vtu_file(mesh, point_fields, cell_fields));
}

void write_preview(const std::filesystem::path& file, const Structure& structure, const Mesh& mesh,
                   std::vector<int> gap_numbers) {
  std::vector<VtuField> fields;
  add_part_fields(fields, structure);
  fields.push_back({"port", 1, std::move(gap_numbers)});
  write_file(file, vtu_file(mesh, {}, fields));
}

}  // namespace ninefold
