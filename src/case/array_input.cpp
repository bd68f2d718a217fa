#include "case/array_input.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "case/body_input.hpp"
#include "case/drawing_input.hpp"
#include "case/element_input.hpp"
#include "case/keys.hpp"
#include "case/lengths.hpp"
#include "case/port_input.hpp"
#include "case/scale_check.hpp"
#include "case/stack_input.hpp"
#include "lattice/stack_fitting.hpp"
#include "mesh/mesh_file.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

std::optional<Lattice> read_lattice(const Table& array, double unit_m) {
  const auto pitch = array.find("pitch"), vectors = array.find("lattice");
  if (pitch && vectors) vectors->fail("the lattice is given twice. Keep either pitch or lattice.");
  constexpr double least_m = 1e-12;
  if (pitch) {
    const Vec3 size = read_point(*pitch, 2, unit_m);
    if (std::min(size.x, size.y) < least_m) {
      pitch->fail("the cell has no size. Give two positive lengths, also along a count of 1.");
    }
    return Lattice{{size.x, 0, 0}, {0, size.y, 0}};
  }
  if (!vectors) return std::nullopt;
  const std::vector<Value> rows = vectors->list(2);
  const Vec3 a = read_point(rows[0], 2, unit_m), b = read_point(rows[1], 2, unit_m);
  if (std::min(norm(a), norm(b)) < least_m || norm(cross(a, b)) < 1e-3 * norm(a) * norm(b)) {
    vectors->fail("the two vectors span no cell. Give two that are neither zero nor parallel.");
  }
  return Lattice{a, b};
}

Metal read_metal(const Table& array) {
  Metal metal;
  const auto conductivity = array.find("conductivity"), impedance = array.find("surface_impedance");
  if (conductivity && impedance) {
    impedance->fail("the metal is given twice. Keep either conductivity or surface_impedance.");
  }
  if (conductivity) metal.conductivity_s_m = conductivity->quantity("S/m", 1, 1e20);
  constexpr double most_ohm = 1e9;
  if (impedance && impedance->is_list()) {
    const std::vector<Value> parts = impedance->list(2);
    metal.surface_impedance_ohm = {parts[0].quantity("ohm", 0, most_ohm),
                                   parts[1].quantity("ohm", -most_ohm, most_ohm)};
  } else if (impedance) {
    metal.surface_impedance_ohm = impedance->quantity("ohm", 0, most_ohm);
  }
  return metal;
}

void refuse_keys(const Table& table, std::span<const std::string_view> keys,
                 std::string_view meant_for) {
  for (const std::string_view key : keys) {
    if (const auto value = table.find(key)) {
      value->fail(fmt::format("this key is only for {}. Remove it.", meant_for));
    }
  }
}

void refuse_idle_load(const Table& owner, std::span<const CellKind> kinds) {
  const auto load = owner.find("load");
  if (load && std::ranges::all_of(kinds, [](const CellKind& kind) { return kind.ports.empty(); })) {
    load->fail("this cell has no port to load. Give its ports, or remove load.");
  }
}

/// Where a port's group marks no lines, the mesh file may know why.
void refuse_unusable_groups(const Table& owner, const MeshFile& file) {
  for (const Table& port : owner.tables("port")) {
    const auto group = port.find("group");
    if (!group) continue;
    auto reason = file.unusable_groups.find(group->is_text() ? group->text() : "");
    if (reason == file.unusable_groups.end()) reason = file.unusable_groups.find("");
    if (reason != file.unusable_groups.end() && (file.lines.empty() || !reason->first.empty())) {
      group->fail(reason->second);
    }
  }
}

/// The case's unit holds, since FreeCAD and Salome state metres whatever the unit is.
void compare_units(MeshFile& file, const Model& model) {
  if (!file.stated_unit_m || std::abs(*file.stated_unit_m / model.unit_m - 1) < 1e-6) return;
  const bool is_metre = *file.stated_unit_m == 1;
  (is_metre ? file.notes : file.warnings)
      .push_back(
          fmt::format("the file states {}, but is read in the case's {}. Set mesh_unit to choose",
                      is_metre ? "metres, as FreeCAD always does"
                               : fmt::format("a unit of {:g} m", *file.stated_unit_m),
                      model.unit_name));
}

/// What a mesh brings with it, in metres.
struct Source {
  TemplateMesh mesh;
  PortList::LineGroups lines;
  PortList ports;
  std::vector<Role> roles;  ///< of the triangles
  /// Of a STEP file: the ports' segments as given, each once, and where the mesher put them.
  std::vector<Segment> feeds, meshed_feeds;

  /// Welds more triangles to its own.
  void add(const Surfaces& other, const std::string& name) {
    double tolerance = weld_tolerance(other.mesh);
    if (!roles.empty()) tolerance = std::min(tolerance, weld_tolerance(mesh.mesh));
    mesh.name += roles.empty() ? name : " with " + name;
    Surfaces all{std::move(mesh.mesh), std::move(roles)};
    all.add(other, {}, tolerance);
    mesh.mesh = std::move(all.mesh);
    roles = std::move(all.roles);
  }

  void add_feeds(const PortList& list) {
    for (const PortSpec& port : list.specs()) {
      for (const Segment& segment : port.segments) {
        if (std::ranges::count(feeds, segment) == 0) feeds.push_back(segment);
      }
    }
  }

  /// The ports where they lie on this mesh.
  [[nodiscard]] std::vector<PortSpec> placed(const PortList& list) const {
    std::vector<PortSpec> specs = list.specs();
    for (PortSpec& port : specs) {
      for (Segment& segment : port.segments) {
        const auto feed = std::ranges::find(feeds, segment);
        if (feed != feeds.end()) segment = meshed_feeds[feed - feeds.begin()];
      }
    }
    return specs;
  }
};

/// Infinite arrays are solved as one cell, which holds a cell of each.
void require_one_cell(const ArraySpec& first, const ArraySpec& array) {
  if (first.is_infinite != array.is_infinite) {
    throw InputError(
        array.where,
        R"(a finite array beside an infinite one would not repeat. Give all arrays count = "infinite", or none.)");
  }
  const auto& [a, b] = *first.lattice;
  if (norm(array.lattice->a - a) + norm(array.lattice->b - b) > 1e-9 * norm(a)) {
    throw InputError(array.where,
                     "an infinite array repeats on one lattice, and this is a second. Give all the "
                     "same pitch or lattice, with several elements in a cell if need be.");
  }
  const auto [u, v] = first.lattice->coordinates(array.position + array.cell_origin -
                                                 first.position - first.cell_origin);
  if (std::max(std::abs(u), std::abs(v)) > 0.5 + 1e-9) {
    throw InputError(array.where,
                     "its cell lies more than half a cell from that of the first array. Move it by "
                     "whole cells with position, which changes only its ports' phase.");
  }
}

/// A key of a kind of cell or of a body, or else of its array.
std::optional<Value> setting(const Table& owner, const Table& array, std::string_view key) {
  return (owner.has(key) ? owner : array).find(key);
}

std::optional<double> read_mesh_unit(const Table& owner, const Table& array) {
  const auto value = setting(owner, array, "mesh_unit");
  return value ? std::optional(read_unit(*value).metres) : std::nullopt;
}

bool has_own_mesh(const Table& kind) {
  return kind.has("mesh") || kind.has("element") ||
         std::ranges::any_of(drawing_keys, [&](std::string_view key) { return kind.has(key); });
}

/// A delta gap has no limit on ever finer meshes. An element's feeds have their lengths already.
void add_default_gaps(ArraySpec& array, double wavelength_m) {
  for (CellKind& kind : array.kinds) {
    for (PortSpec& port : kind.ports) {
      if (!port.gap_m) port.take_default_gap(wavelength_m / 20);
    }
  }
}

class ArrayReader {
 public:
  ArrayReader(Model& model, const MeshingFrame& frame, Files& files, Observer& observer)
      : model_(model), frame_(frame), files_(files), observer_(observer) {}

  void add_array(const Table& table) {
    table.allow(keys_of("array"));
    ArraySpec array{.where = table.where(),
                    .name = read_name(table, fmt::format("array{}", model_.arrays.size() + 1)),
                    .lattice = read_lattice(table, model_.unit_m),
                    .metal = read_metal(table)};
    if (std::ranges::count(model_.arrays, array.name, &ArraySpec::name) > 0) {
      throw InputError(table.where("name"), "two arrays have this name. Rename one.");
    }
    if (const auto at = table.find("cell_origin")) {
      array.cell_origin = read_point(*at, 2, model_.unit_m);
    }
    if (const auto at = table.find("position")) array.position = read_point(*at, 3, model_.unit_m);
    frame_.height_m = array.position.z;
    frame_.lattice = array.lattice;
    frame_.cell_origin = array.cell_origin;

    const std::string letters = kind_letters(table);
    const CellMap map = read_cell_map(table, array.lattice, letters, model_.unit_m);
    array.count = map.count;
    array.is_infinite = map.is_infinite;
    if (!model_.arrays.empty() && (array.is_infinite || model_.is_infinite()))
      require_one_cell(model_.arrays.front(), array);
    for (const char letter : map.letters) {
      array.cell_kinds.push_back(letter == no_cell_letter ? ArraySpec::no_cell
                                                          : static_cast<int>(letters.find(letter)));
    }

    std::vector<Table> kinds;
    for (const char letter : letters.substr(1)) {
      const Table kind = table.at("cell").table().at({&letter, 1}).table();
      kind.allow(keys_of("kind"));
      if (map.letters.find(letter) == std::string::npos) {
        observer_.warning(kind.where() + ": no cell is of this kind. Put its letter in the map.");
      }
      kinds.push_back(kind);
    }

    used_density_ = false;
    bodies_.emplace(table, model_);
    roles_.clear();
    mesh_wheres_.clear();
    Source own = read_source(table, table, kinds);
    array.meshes.push_back(std::move(own.mesh));
    array.kinds.push_back({0, own.placed(own.ports)});
    for (const Table& kind : kinds) {
      add_kind(kind, table, own, array);
      refuse_idle_load(kind, {&array.kinds.back(), 1});
    }
    bodies_->fit(array, std::move(roles_), frame_.highest_frequency_hz);
    for (std::size_t mesh = 0; mesh < array.meshes.size(); ++mesh)
      check_scale(model_, array.meshes[mesh], frame_, mesh_wheres_[mesh], observer_);
    refuse_idle_load(table, array.kinds);
    if (!used_density_) refuse_keys(table, density_keys, "a STEP file (an element has its own)");
    model_.arrays.push_back(std::move(array));
  }

 private:
  /// The letter of each kind of cell, the array's own first.
  static std::string kind_letters(const Table& array) {
    std::string letters(1, own_cell_letter);
    const auto value = array.find("cell");
    if (!value) return letters;
    const Table kinds = value->table();
    for (const std::string& key : kinds.keys()) {
      if (key.size() != 1 || key[0] == own_cell_letter || std::isalnum(key[0] & 0x7F) == 0) {
        kinds.at(key).fail(
            "a kind of cell needs a name of one letter or digit, other than X. "
            "Write [array.cell.d], for example.");
      }
      letters += key;
    }
    return letters;
  }

  void add_kind(const Table& kind, const Table& table, const Source& own, ArraySpec& array) {
    if (has_own_mesh(kind)) {
      Source source = read_source(kind, table, {});
      array.kinds.push_back({static_cast<int>(array.meshes.size()), source.placed(source.ports)});
      array.meshes.push_back(std::move(source.mesh));
      return;
    }
    refuse_keys(kind, file_keys, "a kind of cell with a mesh of its own");
    array.kinds.push_back({0, own.placed(ports_of(kind, own))});
  }

  /// Of a kind of cell that has the array's mesh.
  [[nodiscard]] PortList ports_of(const Table& kind, const Source& own) const {
    PortList ports = own.ports;
    ports.read(kind, model_.unit_m, own.lines);
    return ports;
  }

  /// `owner` is the array, with its `kinds` of cell, or one of those.
  Source read_source(const Table& owner, const Table& array, const std::vector<Table>& kinds) {
    const auto element = owner.find("element");
    frame_.drawing = read_drawing(owner, frame_, files_, observer_);
    Source source;
    if (element) {
      if (owner.has("mesh")) element->fail("the cell is given twice. Keep either mesh or element.");
      refuse_keys(owner, file_keys, "a mesh file");
      ElementTemplate made = read_element(*element, frame_, *bodies_, observer_);
      source = {.mesh = std::move(made.mesh),
                .ports = PortList(array, made.ports),
                .roles = std::move(made.roles)};
      source.ports.read(owner, model_.unit_m, {});
    } else if (owner.has("mesh") ||
               (bodies_->solids.empty() && bodies_->files.empty() && frame_.drawing.empty())) {
      source = read_mesh_source(owner, array, kinds);
    } else {  // a drawing, bodies or both
      source = {.mesh = {.origin = bodies_->files.empty() ? TemplateMesh::step_file
                                                          : TemplateMesh::mesh_file},
                .ports = PortList(array)};
      source.ports.read(owner, model_.unit_m, {});
      add_shapes(source, array, kinds);
    }
    add_body_files(source, array);
    const std::string where = element                   ? owner.where("element")
                              : owner.has("mesh")       ? owner.where("mesh")
                              : owner.has("dielectric") ? owner.where("dielectric")
                                                        : owner.where();
    triangles_ += std::ssize(source.mesh.mesh.triangles);
    if (triangles_ > max_mesh_triangles) {
      throw InputError(where, fmt::format("the case's meshes have more than the limit of {} "
                                          "triangles in all. {}.",
                                          max_mesh_triangles,
                                          source.mesh.origin == TemplateMesh::mesh_file
                                              ? "Mesh more coarsely"
                                              : "Lower edges_per_wavelength"));
    }
    roles_.push_back(std::move(source.roles));
    mesh_wheres_.push_back(where);
    return source;
  }

  Source read_mesh_source(const Table& owner, const Table& array, const std::vector<Table>& kinds) {
    const Value path = owner.at("mesh", R"("cell.msh" or element = {type = "dipole"})");
    const std::string& name = path.text();
    const std::string& bytes = files_.read(name, path.where(), max_mesh_bytes);

    Source source{.ports = PortList(array)};
    if (is_step(bytes)) {
      used_density_ = true;
      refuse_keys(owner, drawing_keys,
                  "a cell from a mesh file or an element, or from shapes alone, not for STEP");
      refuse_keys(owner, std::span(file_keys).last(1), "a file that holds a mesh, not for STEP");
      source.ports.read(owner, model_.unit_m, {});
      add_all_feeds(source, kinds);
      ElementTemplate made = read_step(bytes, name, read_mesh_unit(owner, array),
                                       source.meshed_feeds, array, frame_, *bodies_, observer_);
      source.mesh = std::move(made.mesh);
      source.roles = std::move(made.roles);
      return source;
    }
    MeshFile file = read_mesh_file(path, owner, array);
    refuse_unusable_groups(owner, file);
    for (const Table& kind : kinds) {
      if (!has_own_mesh(kind)) refuse_unusable_groups(kind, file);
    }
    source.roles = bodies_->groups.roles_of(file);
    source.mesh = {name, std::move(file.mesh)};
    source.lines = std::move(file.lines);
    source.ports.read(owner, model_.unit_m, source.lines);
    add_shapes(source, array, kinds);
    return source;
  }

  /// In metres.
  MeshFile read_mesh_file(const Value& path, const Table& owner, const Table& array) {
    const std::string& name = path.text();
    const std::string& bytes = files_.read(name, path.where(), max_mesh_bytes);
    const std::optional<double> mesh_unit_m = read_mesh_unit(owner, array);
    const double scale = mesh_unit_m.value_or(model_.unit_m);
    std::optional<double> weld_distance;
    if (const auto value = setting(owner, array, "weld_distance")) {
      weld_distance = value->number(1e-9, 1e9) * model_.unit_m / scale;
    }
    MeshFile file =
        read_mesh(bytes, name, weld_distance, [&](const auto& names, const std::string& where) {
          const std::string found = files_.find_inside(names, where);
          return IncludedFile{found, files_.read(found, where, max_mesh_bytes)};
        });
    if (!mesh_unit_m) compare_units(file, model_);
    for (const std::string& note : file.notes) observer_.note(fmt::format("{}: {}.", name, note));
    for (const std::string& text : file.warnings)
      observer_.warning(fmt::format("{}: {}.", name, text));
    for (Vec3& vertex : file.mesh.vertices) vertex = scale * vertex;
    for (auto& [group, segments] : file.lines) {
      for (Segment& segment : segments) segment = {scale * segment[0], scale * segment[1]};
    }
    return file;
  }

  /// Where the mesher has not joined them to the metal, they are meshed apart.
  void add_shapes(Source& source, const Table& array, const std::vector<Table>& kinds) {
    if (bodies_->solids.empty() && frame_.drawing.empty()) return;
    used_density_ = true;
    if (!frame_.drawing.empty()) add_all_feeds(source, kinds);
    source.add(read_shapes(array, frame_, *bodies_, source.feeds, observer_), "the shapes");
  }

  /// Also those of the kinds of cell that share the source.
  void add_all_feeds(Source& source, const std::vector<Table>& kinds) const {
    source.add_feeds(source.ports);
    for (const Table& kind : kinds) {
      if (!has_own_mesh(kind)) source.add_feeds(ports_of(kind, source));
    }
    source.meshed_feeds = source.feeds;
  }

  void add_body_files(Source& source, const Table& array) {
    for (const auto& [table, role] : bodies_->files) {
      const Value path = table.at("mesh");
      if (is_step(files_.read(path.text(), path.where(), max_mesh_bytes))) {
        path.fail(
            R"(a STEP file is the mesh of an array. Give it there, and solids = "all" here.)");
      }
      Surfaces skin{read_mesh_file(path, table, array).mesh};
      skin.roles.assign(skin.mesh.triangles.size(), role);
      source.add(skin, path.text());
    }
  }

  static constexpr std::array<std::string_view, 2> file_keys{"mesh_unit", "weld_distance"};
  Model& model_;
  MeshingFrame frame_;
  Files& files_;
  Observer& observer_;
  std::int64_t triangles_ = 0;
  // Of the array that is being read.
  bool used_density_ = false;
  std::optional<ArrayBodies> bodies_;
  std::vector<std::vector<Role>> roles_;  ///< of each template's triangles
  std::vector<std::string> mesh_wheres_;
};

}  // namespace

Model read_model(const Table& root, double highest_frequency_hz, bool will_be_refined, Files& files,
                 Observer& observer) {
  const LengthUnit length = read_unit(
      root.at("unit", R"("mm" (or m, cm, um, in or mil) above the first table, for all lengths.)"));
  Model model{.unit_m = length.metres, .unit_name = std::string(length.name)};
  const std::vector<Table> arrays = root.tables("array");
  if (arrays.empty()) root.fail("there is no array. Add an [[array]] with a mesh or an element.");
  if (arrays.size() > max_arrays) {
    root.fail(fmt::format("there are more than the limit of {} arrays. Join equal ones with a map.",
                          max_arrays));
  }
  model.stack = read_stack(root, model.unit_m, highest_frequency_hz);
  const MeshingFrame frame{.unit_m = model.unit_m,
                           .highest_frequency_hz = highest_frequency_hz,
                           .stack = model.stack,
                           .will_be_refined = will_be_refined};
  ArrayReader reader(model, frame, files, observer);
  for (const Table& array : arrays) reader.add_array(array);
  if (will_be_refined) {
    for (ArraySpec& array : model.arrays)
      add_default_gaps(array, speed_of_light / (highest_frequency_hz * model.stack.face_index()));
  }
  fit_to_stack(model, observer);
  return model;
}

}  // namespace ninefold
