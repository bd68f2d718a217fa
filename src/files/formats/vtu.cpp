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

void add_phasor_fields(std::vector<VtuField>& fields, const std::string& name,
                       const std::vector<std::array<Complex, 3>>& vectors) {
  if (vectors.empty()) return;
  std::vector<double> magnitude, real, imaginary;
  for (const auto& [x, y, z] : vectors) {
    magnitude.push_back(std::sqrt(std::norm(x) + std::norm(y) + std::norm(z)));
    real.insert(real.end(), {x.real(), y.real(), z.real()});
    imaginary.insert(imaginary.end(), {x.imag(), y.imag(), z.imag()});
  }
  fields.push_back({name + "_abs", 1, std::move(magnitude)});
  fields.push_back({name + "_re", 3, std::move(real)});
  fields.push_back({name + "_im", 3, std::move(imaginary)});
}

/// All of one type.
struct VtuCells {
  std::uint8_t type;  ///< VTK's number
  int size;
  std::vector<int> corners;
};

VtuCells triangles_of(const Mesh& mesh) {
  VtuCells cells{5, 3};
  for (const auto& [a, b, c] : mesh.triangles) cells.corners.insert(cells.corners.end(), {a, b, c});
  return cells;
}

/// Vertices, lines, quadrilaterals or hexahedra, by the axes along which the points are joined.
VtuCells cells_of(const FieldPoints& where) {
  const auto [nx, ny, nz] = where.counts;
  std::vector<Index> steps;
  for (const auto& [count, stride] : {std::pair(nx, ny * nz), {ny, nz}, {nz, 1}}) {
    if (count > 1 && !where.is_scattered) steps.push_back(stride);
  }
  VtuCells cells{std::array<std::uint8_t, 4>{1, 3, 9, 12}[steps.size()], 1 << steps.size()};
  steps.resize(3);
  const auto is_last = [&](Index i, Index count) {
    return !where.is_scattered && count > 1 && i % count == count - 1;
  };
  for (Index i = 0; i < std::ssize(where.points); ++i) {
    if (is_last(i, nz) || is_last(i / nz, ny) || is_last(i / nz / ny, nx)) continue;
    for (int corner = 0; corner < cells.size; ++corner) {
      cells.corners.push_back(static_cast<int>(i + (corner + 1) / 2 % 2 * steps[0] +
                                               corner / 2 % 2 * steps[1] + corner / 4 * steps[2]));
    }
  }
  return cells;
}

std::filesystem::path file_in(const std::filesystem::path& folder, const std::string& stem,
                              double frequency_hz) {
  std::filesystem::create_directory(folder);
  return folder / fmt::format("{}_{:.11g}MHz.vtu", stem, frequency_hz / 1e6);
}

std::string vtu_file(const std::vector<Vec3>& points, const VtuCells& cells,
                     const std::vector<VtuField>& point_fields,
                     const std::vector<VtuField>& cell_fields) {
  const std::size_t count = cells.corners.size() / cells.size;
  std::string out = fmt::format(
      "<?xml version=\"1.0\"?>\n"
      "<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"{}Endian\" "
      "header_type=\"UInt64\">\n<UnstructuredGrid>\n"
      "<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<Points>\n",
      std::endian::native == std::endian::little ? "Little" : "Big", points.size(), count);
  append_array(out, "Points", 3, points);
  out += "</Points>\n<Cells>\n";
  append_array(out, "connectivity", 1, cells.corners);
  std::vector<int> offsets(count);
  std::ranges::generate(offsets, [&, end = 0]() mutable { return end += cells.size; });
  append_array(out, "offsets", 1, offsets);
  append_array(out, "types", 1, std::vector<std::uint8_t>(count, cells.type));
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
  add_phasor_fields(point_fields, "J", currents.on_vertices);
  add_phasor_fields(cell_fields, "J", currents.on_metal);
  add_phasor_fields(cell_fields, "interface_J", currents.electric);
  add_phasor_fields(cell_fields, "interface_M", currents.magnetic);
  add_part_fields(cell_fields, structure);
  write_file(file_in(folder / "currents", stem, frequency_hz),
             vtu_file(mesh.vertices, triangles_of(mesh), point_fields, cell_fields));
}

void write_near_field(const std::filesystem::path& folder, const std::string& stem,
                      double frequency_hz, const FieldPoints& where,
                      const std::vector<std::array<Complex, 3>>& electric,
                      const std::vector<std::array<Complex, 3>>& magnetic) {
  std::vector<VtuField> fields;
  add_phasor_fields(fields, "E", electric);
  add_phasor_fields(fields, "H", magnetic);
  write_file(file_in(folder / "near_fields", stem, frequency_hz),
             vtu_file(where.points, cells_of(where), fields, {}));
}

void write_preview(const std::filesystem::path& file, const Structure& structure, const Mesh& mesh,
                   std::vector<int> gap_numbers) {
  std::vector<VtuField> fields;
  add_part_fields(fields, structure);
  fields.push_back({"port", 1, std::move(gap_numbers)});
  write_file(file, vtu_file(mesh.vertices, triangles_of(mesh), {}, fields));
}

}  // namespace ninefold
