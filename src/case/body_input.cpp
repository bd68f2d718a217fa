#include "case/body_input.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "case/material_input.hpp"
#include "case/port_input.hpp"
#include "core/text.hpp"
#include "lattice/body_fitting.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

constexpr std::size_t max_mentions = 10'000;
/// Between two media, each side of the metal has its own current, and the two are not coupled
/// through it. That holds to first order in Zs / eta.
constexpr double max_parting_impedance_ohm = 2;

std::string group_key(const Value& value) {
  return value.is_number() ? std::to_string(value.integer(0, std::numeric_limits<int>::max()))
                           : value.text();
}

std::string some_of(const std::set<std::string>& names) {
  constexpr std::size_t most_shown = 20;
  std::string shown;
  for (std::size_t count = 0; const std::string& name : names) {
    if (count++ == most_shown) return shown + ", ..";
    shown += (shown.empty() ? "" : ", ") + in_quotes(name);
  }
  return shown;
}

}  // namespace

ArrayBodies::ArrayBodies(const Table& array, Model& model)
    : array_(array), model_(&model), first_(model.stack.bodies.size()), wheres_(first_) {
  std::vector<std::string_view> keys{"name", "surfaces"};
  keys.insert(keys.end(), material_keys.begin(), material_keys.end());
  for (const Table& table : array.tables("dielectric")) {
    table.allow(keys);
    Body body = read_material(table);
    body.name = read_name(table, fmt::format("dielectric{}", wheres_.size() + 1));
    if (std::ranges::count(model.stack.bodies, body.name, &Body::name) > 0)
      throw InputError(table.where("name"), "two bodies have this name. Rename one.");
    const Role role{only_body(add_body(std::move(body), table.where())), false};
    const Value surfaces = table.at("surfaces", R"(["top", "rim"], the groups that enclose it)");
    if (surfaces.is_list() && surfaces.list().empty())
      surfaces.fail("the body has no surface. Name the mesh's surface groups that enclose it.");
    mention(surfaces, role);
  }
  if (const auto metal = array.find("metal")) mention(*metal, {});
}

std::size_t ArrayBodies::add_body(Body body, const std::string& where) {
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
  return wheres_.size() - 1;
}

void ArrayBodies::mention(const Value& groups, Role role) {
  for (const Value& value : groups.is_list() ? groups.list() : std::vector{groups})
    mentions_.push_back({value, role});
  if (mentions_.size() <= max_mentions) return;
  groups.fail(fmt::format("this passes the limit of {} surface groups. Join them in the mesh.",
                          max_mentions));
}

std::vector<Role> ArrayBodies::roles_of(const MeshFile& file) {
  std::vector<Role> roles(file.mesh.triangles.size());
  if (mentions_.empty() || file.surfaces.empty()) return roles;
  // A name goes before a number that is spelt alike.
  std::map<std::string, std::vector<std::int64_t>> numbers;
  for (const auto& [number, group] : file.surfaces) {
    if (!group.name.empty()) numbers[group.name].push_back(number);
    known_groups_.insert(group.name.empty() ? std::to_string(number) : group.name);
  }
  std::map<std::int64_t, Role> named;
  for (Mention& mention : mentions_) {
    const std::string key = group_key(mention.value);
    const auto by_name = numbers.find(key);
    const std::int64_t number = parse_integer(key).value_or(-1);
    const bool is_number =
        file.surfaces.contains(number) && (mention.value.is_number() || by_name == numbers.end());
    if (!is_number && by_name == numbers.end()) continue;
    mention.is_found = true;
    for (const std::int64_t group : is_number ? std::vector{number} : by_name->second) {
      Role& role = named.emplace(group, mention.role).first->second;
      role = {role.bodies | mention.role.bodies, role.is_metal || mention.role.is_metal};
    }
  }

  const Role otherwise{0, !array_.has("metal")};
  std::ranges::fill(roles, Role{0, false});
  std::vector<bool> is_grouped(roles.size());
  for (const auto& [number, group] : file.surfaces) {
    const Role role = named.contains(number) ? named.at(number) : otherwise;
    for (const int t : group.triangles) {
      roles[t] = {roles[t].bodies | role.bodies, roles[t].is_metal || role.is_metal};
      is_grouped[t] = true;
    }
  }
  for (std::size_t t = 0; t < roles.size(); ++t) {
    if (!is_grouped[t]) roles[t] = otherwise;
  }
  // What is left over is named in the message about it.
  for (const auto& [number, group] : file.surfaces) {
    const auto is_idle = [&](int t) { return roles[t].is_nothing(); };
    if (std::ranges::any_of(group.triangles, is_idle))
      idle_groups_.insert(group.name.empty() ? std::to_string(number) : group.name);
  }
  return roles;
}

void ArrayBodies::fit(ArraySpec& array, std::vector<std::vector<Role>> roles,
                      double highest_frequency_hz) {
  require_groups();
  for (std::size_t mesh = 0; mesh < roles.size(); ++mesh) {
    require_roles(array.meshes[mesh], roles[mesh]);
    fit_to_bodies(*model_, array, mesh, std::move(roles[mesh]), wheres_);
  }
  require_surfaces(array);
  require_good_conductor(array, highest_frequency_hz);
}

void ArrayBodies::require_groups() const {
  const auto lost = std::ranges::find(mentions_, false, &Mention::is_found);
  if (lost == mentions_.end()) return;
  const std::string key = group_key(lost->value);
  if (known_groups_.empty()) {
    lost->value.fail(
        "the array has no mesh with surface groups. Name physical surfaces in Gmsh, and save "
        "format 2.2 without Mesh.SaveAll, or 4.1.");
  }
  const std::vector<std::string_view> names(known_groups_.begin(), known_groups_.end());
  lost->value.fail(fmt::format("the mesh has no surface group {}.{} Use one of {}.", in_quotes(key),
                               suggestion(key, names), some_of(known_groups_)));
}

void ArrayBodies::require_roles(const TemplateMesh& source, const std::vector<Role>& roles) const {
  const auto idle = std::ranges::find_if(roles, &Role::is_nothing);
  if (idle == roles.end()) return;
  throw InputError(
      array_.where("metal"),
      fmt::format("a surface of {} is neither metal nor a body's: that at {}, in {}. Add its group "
                  "to metal or to a dielectric's surfaces, or remove it from the mesh.",
                  source.name,
                  model_->describe(source.mesh.triangle(idle - roles.begin()).centroid()),
                  idle_groups_.empty() ? "no group" : some_of(idle_groups_)));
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
