#include "case/surface_groups.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "core/text.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

constexpr std::size_t max_mentions = 10'000;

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

SurfaceGroups::SurfaceGroups(const Table& array) : array_(array) {
  if (const auto metal = array.find("metal")) mention(*metal, {});
}

void SurfaceGroups::mention(const Value& groups, Role role) {
  for (const Value& value : groups.is_list() ? groups.list() : std::vector{groups})
    mentions_.push_back({value, role});
  if (mentions_.size() <= max_mentions) return;
  groups.fail(fmt::format("this passes the limit of {} surface groups. Join them in the mesh.",
                          max_mentions));
}

std::map<std::int64_t, Role> SurfaceGroups::mentioned_in(const MeshFile& file) {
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
  return named;
}

std::vector<Role> SurfaceGroups::roles_of(const MeshFile& file) {
  std::vector<Role> roles(file.mesh.triangles.size());
  if (mentions_.empty() || file.surfaces.empty()) return roles;
  const std::map<std::int64_t, Role> named = mentioned_in(file);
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

void SurfaceGroups::require_groups() const {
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

void SurfaceGroups::require_roles(const Model& model, const TemplateMesh& source,
                                  const std::vector<Role>& roles) const {
  const auto idle = std::ranges::find_if(roles, &Role::is_nothing);
  if (idle == roles.end()) return;
  throw InputError(
      array_.where("metal"),
      fmt::format("a surface of {} is neither metal nor a body's: that at {}, in {}. Add its group "
                  "to metal or to a dielectric's surfaces, or remove it from the mesh.",
                  source.name,
                  model.describe(source.mesh.triangle(idle - roles.begin()).centroid()),
                  idle_groups_.empty() ? "no group" : some_of(idle_groups_)));
}

}  // namespace ninefold
