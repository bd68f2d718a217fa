#include "case/body_input.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "case/keys.hpp"
#include "case/material_input.hpp"
#include "case/port_input.hpp"
#include "case/solid_input.hpp"
#include "core/text.hpp"
#include "lattice/body_fitting.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

constexpr int max_step_solids = 10'000;
/// Between two media, each side of the metal has its own current, and the two are not coupled
/// through it. That holds to first order in Zs / eta.
constexpr double max_parting_impedance_ohm = 2;

/// The keys that give a body's shape.
std::vector<std::string_view> shape_keys() {
  std::vector<std::string_view> keys{"surfaces", "mesh", "solids"};
  keys.insert(keys.end(), solid_keys.begin(), solid_keys.end());
  return keys;
}

}  // namespace

ArrayBodies::ArrayBodies(const Table& array, Model& model)
    : groups(array),
      array_(array),
      model_(&model),
      first_(model.stack.bodies.size()),
      wheres_(first_) {
  for (const Table& table : array.tables("dielectric")) {
    table.allow(keys_of("dielectric"));
    Body body = read_material(table);
    body.name = read_name(table, fmt::format("dielectric{}", wheres_.size() + 1));
    if (std::ranges::count(model.stack.bodies, body.name, &Body::name) > 0)
      throw InputError(table.where("name"), "two bodies have this name. Rename one.");
    read_shape(table, add_body(std::move(body), table.where()));
  }
}

void ArrayBodies::read_shape(const Table& table, Filling filling) {
  std::vector<std::string_view> given = shape_keys();
  std::erase_if(given, [&](std::string_view key) { return !table.has(key); });
  if (given.empty())
    table.fail(fmt::format("the body has no shape. Add one of {}.", listed(shape_keys())));
  if (given.size() > 1)
    table.fail(fmt::format("the body has several shapes. Keep one of {}.", listed(given)));
  if (table.has("mesh_unit") && !table.has("mesh"))
    table.at("mesh_unit").fail("this key is only for a body with a mesh of its own. Remove it.");
  const Value shape = table.at(given.front());
  if (shape.is_list() && shape.list().empty())
    shape.fail("the list is empty. Give what makes up the body.");
  const Role role{only_body(filling.body), false};
  if (const auto solid = read_solid(table, model_->unit_m)) {
    solids.emplace_back(*solid).filling = filling;
  } else if (given.front() == "surfaces") {
    groups.mention(shape, role);
  } else if (given.front() == "mesh") {
    files.push_back({table, role});
  } else {
    read_step_solids(shape, filling);
  }
}

void ArrayBodies::read_step_solids(const Value& numbers, Filling filling) {
  for (const Value& value : numbers.is_list() ? numbers.list() : std::vector{numbers}) {
    const int number = static_cast<int>(value.is_text() ? value.choice({"all"})
                                                        : value.integer(1, max_step_solids));
    for (const StepSolid& other : step_solids) {
      if (other.number == number || std::min(other.number, number) == StepSolid::all)
        value.fail("a solid is given twice. Give each to one body, once.");
    }
    step_solids.push_back({number, filling});
  }
}

std::string ArrayBodies::describe_solids(const std::string& file,
                                         const std::vector<Bounds>& found) {
  has_step_file_ = true;
  constexpr int most_shown = 12;
  std::string text = fmt::format("{} has {}", file, counted(std::ssize(found), "solid"));
  for (int number = 1; number <= std::min<Index>(most_shown, std::ssize(found)); ++number) {
    const auto own = std::ranges::find_if(step_solids, [&](const StepSolid& solid) {
      return solid.number == number || solid.number == StepSolid::all;
    });
    const auto corner = [&](Vec3 point) {  // without the room that OpenCASCADE leaves round it
      const double size = norm(found[number - 1].size()) / model_->unit_m;
      const double grain = model_->unit_m * std::pow(10, std::floor(std::log10(size + 1e-30)) - 4);
      const auto round = [&](double x) { return std::round(x / grain) * grain + 0; };
      return model_->describe({round(point.x), round(point.y), round(point.z)});
    };
    text += fmt::format("; {}, from {} to {}, is {}", number, corner(found[number - 1].low),
                        corner(found[number - 1].high),
                        own == step_solids.end()
                            ? "metal"
                            : in_quotes(model_->stack.bodies[own->filling.body].name));
  }
  for (const auto& [number, filling] : step_solids) {
    if (std::max(number, 1) <= std::ssize(found)) continue;
    throw InputError(
        wheres_[filling.body],
        fmt::format("there is no solid {}: {}. {}", std::max(number, 1), text,
                    found.empty() ? "Export the body as a solid." : "Give one of those."));
  }
  return text + ".";
}

Filling ArrayBodies::element_body(const Body& body, const std::string& where) {
  for (const auto& [other, filling] : element_bodies_) {
    if (other.name == body.name && other.permittivity == body.permittivity &&
        other.permeability == body.permeability) {
      return filling;
    }
  }
  Body named = body;
  for (int number = 2; std::ranges::count(model_->stack.bodies, named.name, &Body::name) > 0;
       ++number)
    named.name = fmt::format("{}{}", body.name, number);
  return element_bodies_.emplace_back(body, add_body(std::move(named), where)).second;
}

Filling ArrayBodies::add_body(Body body, const std::string& where) {
  if (!model_->stack.layers.empty()) {
    throw InputError(where,
                     "a finite body cannot be combined with [[layer]]. Remove one of them, or give "
                     "the layers as bodies too.");
  }
  if (wheres_.size() == max_bodies) {
    throw InputError(where, fmt::format("this passes the limit of {} bodies. Join those of one "
                                        "material: a body may have several pieces.",
                                        max_bodies));
  }
  model_->stack.bodies.push_back(std::move(body));
  wheres_.push_back(where);
  return {static_cast<int>(wheres_.size()) - 1, std::abs(model_->stack.bodies.back().index())};
}

void ArrayBodies::fit(ArraySpec& array, std::vector<std::vector<Role>> roles,
                      double highest_frequency_hz) {
  groups.require_groups();
  if (!step_solids.empty() && !has_step_file_) {
    throw InputError(wheres_[step_solids.front().filling.body],
                     "solids are those of a STEP file, and the array has none. Give one as its "
                     "mesh, or give this body surfaces or a shape.");
  }
  for (std::size_t mesh = 0; mesh < roles.size(); ++mesh) {
    groups.require_roles(*model_, array.meshes[mesh], roles[mesh]);
    fit_to_bodies(*model_, array, mesh, std::move(roles[mesh]), wheres_);
  }
  require_surfaces(array);
  require_good_conductor(array, highest_frequency_hz);
}

void ArrayBodies::require_surfaces(const ArraySpec& array) const {
  for (std::size_t body = first_; body < wheres_.size(); ++body) {
    const auto borders = [&](Face face) { return face.borders(static_cast<int>(body) + 1); };
    const auto has_body = [&](const TemplateMesh& source) {
      return std::ranges::any_of(source.mesh.faces, borders);
    };
    if (std::ranges::any_of(array.meshes, has_body)) continue;
    throw InputError(wheres_[body],
                     fmt::format("the body {} fills no space: it lies in the ground or in margins "
                                 "that are ignored, or other bodies fill it. Move or remove it.",
                                 in_quotes(model_->stack.bodies[body].name)));
  }
}

void ArrayBodies::require_good_conductor(const ArraySpec& array, double frequency_hz) const {
  const double impedance_ohm = std::abs(array.metal.surface_impedance(frequency_hz));
  if (impedance_ohm <= max_parting_impedance_ohm) return;
  for (const TemplateMesh& source : array.meshes) {
    const std::vector<Face>& faces = source.mesh.faces;
    const auto face =
        std::ranges::find_if(faces, [](Face own) { return own.is_metal && own.parts_media(); });
    if (face == faces.end()) continue;
    throw InputError(
        array_.where(array.metal.conductivity_s_m ? "conductivity" : "surface_impedance"),
        fmt::format("the metal has {:.3g} ohm a square at {:g} GHz, and the limit is {:g} where it "
                    "lies on a body's surface, as at {}. Give a better conductor, or move the "
                    "sheet inside one medium.",
                    impedance_ohm, 1e-9 * frequency_hz, max_parting_impedance_ohm,
                    model_->describe(source.mesh.triangle(face - faces.begin()).centroid())));
  }
}

}  // namespace ninefold
