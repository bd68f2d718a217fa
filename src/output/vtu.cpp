#include "output/vtu.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <stdexcept>

namespace ninefold {
namespace {

void append_base64(std::string& out, std::string_view bytes) {
  constexpr std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  for (std::size_t at = 0; at < bytes.size(); at += 3) {
    const std::size_t count = std::min<std::size_t>(3, bytes.size() - at);
    unsigned group = 0;
    for (std::size_t i = 0; i < 3; ++i) {
      group = group << 8 | (i < count ? static_cast<unsigned char>(bytes[at + i]) : 0);
    }
    for (std::size_t i = 0; i < 4; ++i)
      out += i <= count ? digits[group >> (18 - 6 * i) & 63] : '=';
  }
}

std::string attribute_text(std::string_view text) {
  std::string result;
  for (const char letter : text) {
    if (std::string_view("<>&\"'").find(letter) != std::string_view::npos) {
      result += fmt::format("&#{};", static_cast<int>(letter));
    } else {
      result += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
    }
  }
  return result;
}

template <class T>
void append_array(std::string& out, std::string_view name, int components,
                  const std::vector<T>& values) {
  using Number = std::conditional_t<std::is_same_v<T, Vec3>, double, T>;
  const std::string_view type = std::is_same_v<Number, double> ? "Float64"
                                : sizeof(Number) == 1          ? "UInt8"
                                                               : "Int32";
  out += fmt::format(R"(<DataArray type="{}" Name="{}"{} format="binary">)", type,
                     attribute_text(name),
                     components > 1 ? fmt::format(R"( NumberOfComponents="{}")", components) : "");
  const std::uint64_t size = sizeof(T) * values.size();
  std::string block(reinterpret_cast<const char*>(&size), sizeof size);
  block.append(reinterpret_cast<const char*>(values.data()), size);
  append_base64(out, block);
  out += "</DataArray>\n";
}

void append_fields(std::string& out, std::string_view tag, const std::vector<VtuField>& fields,
                   std::size_t count) {
  const auto shown = std::ranges::find(fields, 1, &VtuField::components);
  out += shown == fields.end()
             ? fmt::format("<{}>\n", tag)
             : fmt::format("<{} Scalars=\"{}\">\n", tag, attribute_text(shown->name));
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
