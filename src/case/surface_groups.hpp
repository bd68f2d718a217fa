#pragma once

#include <set>
#include <string>
#include <vector>

#include "case/table.hpp"
#include "lattice/model.hpp"
#include "mesh/mesh_file.hpp"
#include "mesh/surfaces.hpp"

namespace ninefold {

/// The roles that an [[array]] gives to the surface groups of its mesh files, by name or number.
class SurfaceGroups {
 public:
  /// Reads the key `metal`.
  explicit SurfaceGroups(const Table& array);

  /// Gives a role to one group, or to a list of them.
  void mention(const Value& groups, Role role);

  /// Those of the triangles. A file without groups is all metal.
  [[nodiscard]] std::vector<Role> roles_of(const MeshFile& file);

  /// Once all files are read, these throw InputError for a group that none of them has, and for a
  /// triangle that is neither metal nor a body's.
  void require_groups() const;
  void require_roles(const Model& model, const TemplateMesh& source,
                     const std::vector<Role>& roles) const;

 private:
  struct Mention {
    Value value;
    Role role;
    bool is_found = false;
  };

  /// By the groups' numbers.
  std::map<std::int64_t, Role> mentioned_in(const MeshFile& file);

  Table array_;
  std::vector<Mention> mentions_;
  std::set<std::string> known_groups_;  ///< by name, or by number where they have none
  std::set<std::string> idle_groups_;   ///< those with triangles that have no role
};

}  // namespace ninefold
