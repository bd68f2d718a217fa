#include "files/formats/templates.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "case/array_input.hpp"
#include "case/toml_tree.hpp"
#include "files/formats/text_file.hpp"

namespace ninefold {
namespace {

namespace fs = std::filesystem;

/// Of the kinds of cell, in their order. There are as many as a case can name.
constexpr std::string_view kind_letters =
    "Xabcdefghijklmnopqrstuvwxyz0123456789ABCDEFGHIJKLMNOPQRSTUVWYZ";
static_assert(kind_letters[0] == own_cell_letter);

std::string toml_text(std::string_view text) {
  std::string result = "\"";
  for (const unsigned char byte : text) {
    if (byte == '"' || byte == '\\') result += '\\';
    result += byte < ' ' || byte == 0x7F ? fmt::format("\\u{:04x}", byte)
                                         : std::string(1, static_cast<char>(byte));
  }
  return result + '"';
}

/// On one line. The keys of a case need no quotes, but for those of its arrays.
std::string toml_value(const TomlNode& node) {
  using Type = TomlNode::Type;
  if (node.type == Type::number) return fmt::format("{}", node.number);
  if (node.type == Type::boolean) return node.number != 0 ? "true" : "false";
  if (node.type == Type::text) return toml_text(node.text);
  std::vector<std::string> items;
  items.reserve(node.items.size());
  for (const TomlNode& item : node.items)
    items.push_back((node.type == Type::table ? item.key + " = " : "") + toml_value(item));
  return node.type == Type::table ? fmt::format("{{{}}}", fmt::join(items, ", "))
                                  : fmt::format("[{}]", fmt::join(items, ", "));
}

/// Fifteen digits hide the rounding of a change of unit.
std::string toml_point(Vec3 point, double unit_m, int axes = 3) {
  std::string text;
  for (int axis = 0; axis < axes; ++axis)
    text += fmt::format("{}{:.15g}", axis == 0 ? "[" : ", ", point[axis] / unit_m + 0);
  return text + "]";
}

/// The number of a face's surface group: 1 for metal within any one medium, and another for each
/// pair of media, with metal and without.
int surface_group(Face face) {
  if (!face.parts_media()) return 1;
  const auto [low, high] = std::minmax(face.front, face.back);
  return 2 * (high * (high - 1) / 2 + low + 1) + (face.is_metal ? 1 : 0);
}

std::string material_keys(std::string_view key, std::string_view loss_key, Complex value) {
  return fmt::format("{} = {}\n{} = {:.15g}\n", key, value.real(), loss_key,
                     -value.imag() / value.real() + 0);
}

/// Gmsh's format 2.2. The line groups are named by their numbers, from 1.
std::string msh_text(const Mesh& mesh, std::span<const std::vector<Segment>> groups,
                     double unit_m) {
  std::string nodes, elements;
  std::size_t node_count = 0, element_count = 0;
  const auto add_node = [&](Vec3 point) {
    nodes += fmt::format("{} {} {} {}\n", ++node_count, point.x / unit_m, point.y / unit_m,
                         point.z / unit_m);
    return node_count;
  };
  std::ranges::for_each(mesh.vertices, add_node);
  for (std::size_t group = 1; group <= groups.size(); ++group) {
    for (const Segment& segment : groups[group - 1]) {
      const std::array ends{add_node(segment[0]), add_node(segment[1])};
      elements +=
          fmt::format("{} 1 2 {} {} {} {}\n", ++element_count, group, group, ends[0], ends[1]);
    }
  }
  for (std::size_t t = 0; const auto& [a, b, c] : mesh.triangles) {
    const int group = surface_group(mesh.face(t++));
    elements +=
        fmt::format("{} 2 2 {} {} {} {} {}\n", ++element_count, group, group, a + 1, b + 1, c + 1);
  }
  return fmt::format(
      "$MeshFormat\n2.2 0 "
      "8\n$EndMeshFormat\n$Nodes\n{}\n{}$EndNodes\n$Elements\n{}\n{}$EndElements\n",
      node_count, nodes, element_count, elements);
}

std::string termination_keys(const PortSpec& port) {
  const Load& load = port.load;
  if (port.numbered || load.reactance_ohm != 0) {
    const double resistance = load.resistance_ohm.value_or(0);
    return (load.reactance_ohm == 0
                ? fmt::format("impedance = {}\n", resistance)
                : fmt::format("impedance = [{}, {}]\n", resistance, load.reactance_ohm)) +
           (port.numbered ? "" : "load = \"terminated\"\n");
  }
  if (load.open) return "load = \"open\"\n";
  std::string circuit;
  for (const auto& [key, value] : {std::pair{"resistance", load.resistance_ohm},
                                   {"inductance", load.inductance_h},
                                   {"capacitance", load.capacitance_f}}) {
    if (value) circuit += fmt::format("{} = {}, ", key, *value);
  }
  if (circuit.empty()) return "load = \"short\"\n";
  return fmt::format("load = {{{}parallel = {}}}\n", circuit, load.parallel);
}

/// Writes the meshes of one array, and gives its tables.
class ArrayWriter {
 public:
  ArrayWriter(const Model& model, const ArraySpec& array, std::string stem)
      : array_(array),
        stack_(model.stack),
        stem_(std::move(stem)),
        unit_m_(model.unit_m),
        groups_(array.meshes.size()) {}

  std::string write(const fs::path& folder) {
    std::string text = fmt::format("\n[[array]]\nname = {}\nmesh = \"{}\"\n",
                                   toml_text(array_.name), file_name(0)) +
                       layout_keys() + metal_keys() + body_tables();
    for (std::size_t kind = 0; kind < array_.kinds.size(); ++kind) {
      const std::string table =
          kind == 0 ? "array" : fmt::format("array.cell.{}", kind_letters.at(kind));
      const int mesh = array_.kinds[kind].mesh;
      if (kind > 0) text += fmt::format("\n[{}]\n", table);
      if (mesh > 0) text += fmt::format("mesh = \"{}\"\n", file_name(mesh));
      for (std::size_t index = 0; index < array_.kinds[kind].ports.size(); ++index)
        text += fmt::format("\n[[{}.port]]\n", table) + port_keys(array_.kinds[kind], index);
    }
    for (std::size_t mesh = 0; mesh < array_.meshes.size(); ++mesh)
      write_file(folder / file_name(mesh),
                 msh_text(array_.meshes[mesh].mesh, groups_[mesh], unit_m_));
    return text;
  }

 private:
  [[nodiscard]] std::string file_name(std::size_t mesh) const {
    return mesh == 0 ? stem_ + ".msh" : fmt::format("{}@{}.msh", stem_, mesh + 1);
  }

  [[nodiscard]] std::string layout_keys() const {
    std::string text;
    if (array_.lattice) {
      const std::string count = array_.is_infinite
                                    ? "\"infinite\""
                                    : fmt::format("[{}, {}]", array_.count.x, array_.count.y);
      text = fmt::format("count = {}\nlattice = [{}, {}]\ncell_origin = {}\n", count,
                         toml_point(array_.lattice->a, unit_m_, 2),
                         toml_point(array_.lattice->b, unit_m_, 2),
                         toml_point(array_.cell_origin, unit_m_, 2));
    }
    if (array_.position != Vec3{})
      text += fmt::format("position = {}\n", toml_point(array_.position, unit_m_));
    if (array_.cell_kinds.empty()) return text;
    text += "map = \"\"\"\n";
    for (int y = array_.count.y - 1; y >= 0; --y) {
      for (int x = 0; x < array_.count.x; ++x) {
        const int kind = array_.kind_at({x, y});
        text += kind == ArraySpec::no_cell ? no_cell_letter : kind_letters.at(kind);
      }
      text += '\n';
    }
    return text + "\"\"\"\n";
  }

  [[nodiscard]] std::string metal_keys() const {
    const auto& [conductivity, impedance] = array_.metal;
    if (conductivity) return fmt::format("conductivity = {:.15g}\n", *conductivity);
    if (impedance == 0.0) return "";
    return fmt::format("surface_impedance = [{}, {}]\n", impedance.real(), impedance.imag());
  }

  /// The key `metal`, and a table for each body. A body names all that bounds its own medium.
  [[nodiscard]] std::string body_tables() const {
    std::set<int> metal;
    std::map<int, std::set<int>> skins;  // by medium
    for (const TemplateMesh& source : array_.meshes) {
      for (std::size_t t = 0; t < source.mesh.triangles.size(); ++t) {
        const Face face = source.mesh.face(t);
        if (face.is_metal) metal.insert(surface_group(face));
        for (const int medium : {face.front, face.back}) {
          if (face.parts_media() && medium != Face::air) skins[medium].insert(surface_group(face));
        }
      }
    }
    std::string text = skins.empty() ? "" : fmt::format("metal = [{}]\n", fmt::join(metal, ", "));
    for (const auto& [medium, groups] : skins) {
      const Body body = stack_.medium(medium);
      text += fmt::format("\n[[array.dielectric]]\nname = {}\nsurfaces = [{}]\n",
                          toml_text(body.name), fmt::join(groups, ", ")) +
              material_keys("permittivity", "loss_tangent", body.permittivity);
      if (body.permeability != 1.0)
        text += material_keys("permeability", "magnetic_loss_tangent", body.permeability);
    }
    return text;
  }

  /// A kind of cell with the array's mesh starts from the array's ports, and replaces them by name.
  [[nodiscard]] std::string port_name(const CellKind& kind, std::size_t index) const {
    std::string name = kind.ports[index].name;
    const bool is_shared = kind.mesh == 0 && index < array_.kinds[0].ports.size() &&
                           std::ranges::count(array_.kinds, 0, &CellKind::mesh) > 1;
    if (!name.empty() || !is_shared) return name;
    const auto has_name = [&](const CellKind& other) {
      return std::ranges::count(other.ports, name, &PortSpec::name) > 0;
    };
    name = fmt::format("port{}", index + 1);
    while (std::ranges::any_of(array_.kinds, has_name)) name += '_';
    return name;
  }

  std::string port_keys(const CellKind& kind, std::size_t index) {
    const PortSpec& port = kind.ports[index];
    std::string text;
    if (const std::string name = port_name(kind, index); !name.empty())
      text = fmt::format("name = {}\n", toml_text(name));
    if (port.segments.size() == 1) {
      text += fmt::format("from = {}\nto = {}\n", toml_point(port.segments[0][0], unit_m_),
                          toml_point(port.segments[0][1], unit_m_));
    } else {
      groups_[kind.mesh].push_back(port.segments);
      text += fmt::format("group = {}\n", groups_[kind.mesh].size());
    }
    text += fmt::format("direction = {}\n", toml_point(port.direction, 1));
    if (port.gap_m) text += fmt::format("gap = {:.15g}\n", *port.gap_m / unit_m_);
    return text + termination_keys(port);
  }

  const ArraySpec& array_;
  const Stack& stack_;
  std::string stem_;
  double unit_m_;
  std::vector<std::vector<std::vector<Segment>>>
      groups_;  ///< of each mesh: its ports of several segments
};

/// All of a case that refinement leaves as it is. Its tables of weights are copied to the folder.
std::string other_keys(const Case& input, const fs::path& folder) {
  constexpr std::array<std::string_view, 5> restated{"cut_gaps", "array", "mesh", "solver", "tune"};
  std::string values, text;  // the values stand above the first table
  int copies = 0;
  const auto add_table = [&](const std::string& header, const TomlNode& table) {
    text += "\n" + header + "\n";
    for (TomlNode item : table.items) {
      if (item.key == "weights") {
        const std::string copy = fmt::format("weights-{}.csv", ++copies);
        write_file(folder / copy, input.files.contents().at(item.text));
        item.text = copy;
      }
      text += fmt::format("{} = {}\n", item.key, toml_value(item));
    }
  };
  const TomlNode root = parse_toml_tree(input.text, input.name);
  for (const TomlNode& node : root.items) {
    if (std::ranges::count(restated, node.key) > 0) continue;
    if (node.type == TomlNode::Type::table) {
      add_table("[" + node.key + "]", node);
    } else if (node.type == TomlNode::Type::list) {
      for (const TomlNode& table : node.items) add_table("[[" + node.key + "]]", table);
    } else {
      values += fmt::format("{} = {}\n", node.key, toml_value(node));
    }
  }
  return values + text;
}

}  // namespace

void write_templates(const Model& refined, const Case& input, const fs::path& folder) {
  const fs::path own = folder / templates_folder_name;
  fs::create_directories(own);
  std::string text = fmt::format(
      "# {} on its refined templates, which are solved as they are.\n"
      "# Copy this folder before you edit it: the next run replaces it.\n\n"
      "cut_gaps = false  # the meshes are cut round these gaps; remove this if you change one\n"
      "{}\n[solver]\nmethod = \"{}\"\ntolerance = {:.15g}\n",
      printable(input.name), other_keys(input, own), name_of(input.solver.method),
      input.solver.tolerance);
  std::vector<std::string> names;
  names.reserve(refined.arrays.size());
  for (const ArraySpec& array : refined.arrays) names.push_back(array.name);
  const std::vector<std::string> stems = file_stems(names);
  for (std::size_t i = 0; i < stems.size(); ++i)
    text += ArrayWriter(refined, refined.arrays[i], stems[i]).write(own);
  write_file(own / "case.toml", text);
}

}  // namespace ninefold
