#include "case/element_input.hpp"

#include <fmt/format.h>

#include "case/keys.hpp"
#include "case/material_input.hpp"
#include "case/port_input.hpp"
#include "core/text.hpp"
#include "elements/element.hpp"
#include "elements/step_text.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

MeshingPlan read_plan(const Table& table, const MeshingFrame& frame, const ArrayBodies& bodies,
                      std::string where) {
  MeshingPlan plan{{.wavelength = frame.wavelength_m(),
                    .lattice = frame.lattice,
                    .cell_origin = frame.cell_origin,
                    .will_be_refined = frame.will_be_refined,
                    .solids = bodies.solids},
                   std::move(where)};
  if (const auto value = table.find("edges_per_wavelength")) {
    plan.density.edges_per_wavelength =
        value->number(min_edges_per_wavelength, max_edges_per_wavelength);
  }
  if (const auto value = table.find("feed_refinement")) {
    plan.density.feed_refinement = value->number(1, max_feed_refinement);
  }
  return plan;
}

double read_dimension(const Value& value, const Dimension& dimension, double unit_m) {
  if (!dimension.is_length()) return value.number(dimension.least, dimension.most);
  if (value.number() <= 0) value.fail("this length is not positive. Give one above 0.");
  return value.number(1e-9 / unit_m, 1e6 / unit_m) * unit_m;
}

void read_ground(const Table& table, Element& element) {
  if (const auto value = table.find("ground")) {
    element.ground = value->boolean();
    if (!element.ground && element.type->needs_ground) {
      value->fail(
          fmt::format("a {} cannot do without its ground plane. Remove this key; margin = 0 "
                      "ends the ground at the outer walls.",
                      element.type->name));
    }
  }
  if (const auto value = table.find("margin")) {
    element.margin = value->number() * element.unit_m;
    if (!element.ground && element.margin != 0) {
      value->fail("a margin is ground plane, and ground is false. Remove one of the two keys.");
    }
  }
  if (const auto value = table.find("bare")) {
    element.bare = value->boolean();
    if (!element.ground && element.bare) {
      value->fail("a bare cell is ground plane, and ground is false. Remove one of the two keys.");
    }
  }
}

void read_dielectric(const Table& table, ArrayBodies& bodies, Element& element) {
  const ElementType::Dielectric& own = element.type->dielectric;
  const auto value = table.find("dielectric");
  if (!value && own.is_board()) return;
  if (value && !value->is_table())
    value->fail(R"(this takes a table. Write {laminate = "FR4"} or {permittivity = 4.4}.)");
  const Table material = value ? value->table() : material_of(own.material);
  material.allow(keys_of("material"));
  Body body = read_material(material);
  body.name = read_name(material, std::string(own.name));
  element.filling = bodies.element_body(body, table.where("dielectric"));
}

/// Before meshing, since these also explain a file in which no surface is found.
void warn_of_unread(const StepContents& contents, const std::string& name, Observer& observer) {
  if (contents.tessellations > 0) {
    observer.warning(fmt::format(
        "{}: what is given only as triangles is left out ({}). If that is metal, export it as "
        "exact geometry, with tessellation off, or the whole model as STL.",
        name, counted(contents.tessellations, "surface")));
  }
  if (contents.external_parts > 0) {
    observer.warning(fmt::format(
        "{}: the other files that it refers to are left out. If they hold parts, export the "
        "assembly as one file.",
        name));
  }
}

void warn_of_unmeshed(const StepContents& contents, const MeshingReply& meshed,
                      const std::string& name, Observer& observer) {
  const auto warn = [&](const std::vector<Vec3>& points, const char* noun, const char* remedy) {
    if (points.empty()) return;
    const Model millimetres{.unit_m = 1e-3, .unit_name = "mm"};
    observer.warning(fmt::format("{}: what belongs to no surface is left out ({}, one at {}). {}",
                                 name, counted(std::ssize(points), noun),
                                 millimetres.describe(points.front()), remedy));
  };
  warn(meshed.free_curves, "curve",
       "Draw a wire as a strip, four times as wide as its radius, and export without sketches and "
       "construction lines.");
  warn(meshed.free_points, "point", "Export without sketches and construction points.");
  if (meshed.surface_count < contents.faces) {
    observer.warning(
        fmt::format("{}: only {} of its {} could be read, and the rest is left out. Repair the "
                    "model in the CAD "
                    "program, or export a mesh from there.",
                    name, meshed.surface_count, counted(contents.faces, "face")));
  }
}

}  // namespace

std::vector<std::string_view> element_keys(const ElementType& type) {
  std::vector<std::string_view> keys{"type"};
  for (const Dimension& dimension : type.dimensions) keys.push_back(dimension.name);
  if (type.polarizations > 0) keys.emplace_back("polarization");
  if (type.has_part(Dimension::stacked)) keys.emplace_back("stacked");
  if (!type.dielectric.name.empty()) keys.emplace_back("dielectric");
  keys.insert(keys.end(), {"ground", "margin", "bare", "symmetric", "impedance"});
  keys.insert(keys.end(), density_keys.begin(), density_keys.end());
  return keys;
}

ElementTemplate read_element(const Value& element, const MeshingFrame& frame, ArrayBodies& bodies,
                             Observer& observer) {
  if (element.is_text()) {
    element.fail(
        fmt::format("this is text. Write element = {{type = {}}}.", in_quotes(element.text())));
  }
  const Table table = element.table();
  const ElementType& type =
      element_types()[table.at("type", "\"vivaldi\"").choice(element_names())];
  table.allow(element_keys(type));

  Element wanted{.type = &type, .unit_m = frame.unit_m, .where = [&](std::string_view key) {
                   return table.where(key);
                 }};
  for (const Dimension& dimension : type.dimensions) {
    if (const auto value = table.find(dimension.name)) {
      wanted.given[dimension.name] = read_dimension(*value, dimension, frame.unit_m);
    }
  }
  if (const auto value = table.find("polarization")) {
    wanted.polarization = static_cast<Polarization>(
        value->choice(words_of("element", "polarization").first(type.polarizations)));
  }
  if (const auto value = table.find("stacked")) wanted.is_stacked = value->boolean();
  if (const auto value = table.find("symmetric")) wanted.is_symmetric = value->boolean();
  for (const double z : frame.stack.interfaces()) {
    if (z > 0) wanted.layer_tops.push_back(z - frame.height_m);
  }
  const auto impedance = table.find("impedance");
  const Load reference = impedance ? read_impedance(*impedance) : Load{type.impedance_ohm};
  read_ground(table, wanted);
  read_dielectric(table, bodies, wanted);
  wanted.drawing = frame.drawing;

  MeshedElement meshed =
      mesh_element(wanted, read_plan(table, frame, bodies, table.where()), observer);
  for (PortSpec& port : meshed.ports) port.load = reference;
  return {{fmt::format("the {} element", type.name), std::move(meshed.mesh), TemplateMesh::element},
          std::move(meshed.roles),
          std::move(meshed.ports)};
}

Surfaces read_shapes(const Table& array, const MeshingFrame& frame, const ArrayBodies& bodies,
                     std::vector<Segment> feeds, Observer& observer) {
  MeshingPlan plan = read_plan(array, frame, bodies,
                               frame.drawing.empty() ? array.where("dielectric") : array.where());
  plan.feeds = std::move(feeds);
  return mesh_faces(frame.drawing, plan, observer);
}

bool is_step(std::string_view bytes) {
  constexpr std::string_view magic = "ISO-10303-21";
  // A byte-order mark and blanks may come first, and in UTF-16 every other byte is zero.
  std::string head(bytes.substr(0, 256));
  std::erase_if(head, [](unsigned char c) { return c <= ' ' || c >= 0x80; });
  return equal_ignoring_case(std::string_view(head).substr(0, magic.size()), magic);
}

ElementTemplate read_step(std::string_view bytes, const std::string& name,
                          std::optional<double> mesh_unit_m, std::vector<Segment>& feeds,
                          const Table& array, const MeshingFrame& frame, ArrayBodies& bodies,
                          Observer& observer) {
  MeshingPlan plan = read_plan(array, frame, bodies, name);
  plan.step_solids = bodies.step_solids;
  std::string text = decode_text(bytes, name);
  const StepContents contents = require_whole_step(text, name);
  warn_of_unread(contents, name, observer);
  const std::optional<double> declared_m = step_unit(text);
  if (mesh_unit_m && !declared_m) {
    throw InputError(
        array.where("mesh_unit"),
        fmt::format("{} declares no unit that this could replace. Remove mesh_unit, or "
                    "export the model in millimetres.",
                    name));
  }
  if (!mesh_unit_m && declared_m && std::abs(*declared_m / frame.unit_m - 1) > 1e-9) {
    observer.note(fmt::format("{} is read in its own unit, {:g} m; mesh_unit would replace that.",
                              name, *declared_m));
  }

  plan.feeds = feeds;
  if (contents.tessellations > 0) hide_tessellations(text);
  MeshingReply meshed =
      mesh_step(std::move(text), mesh_unit_m ? *mesh_unit_m / *declared_m : 1, plan, observer);
  if (!plan.step_solids.empty()) observer.note(bodies.describe_solids(name, meshed.step_solids));
  warn_of_unmeshed(contents, meshed, name, observer);
  feeds = std::move(meshed.feeds);
  return {{name, std::move(meshed.mesh), TemplateMesh::step_file}, std::move(meshed.roles)};
}

}  // namespace ninefold
