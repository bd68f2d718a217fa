#pragma once

#include <set>
#include <string>
#include <vector>

#include "case/table.hpp"
#include "lattice/model.hpp"
#include "mesh/mesh_file.hpp"
#include "mesh/surfaces.hpp"

namespace ninefold {

/// The keys `dielectric` and `metal` of one [[array]]. All of this throws InputError.
class ArrayBodies {
 public:
  /// Adds the bodies to the model's stack. The model must outlive this.
  ArrayBodies(const Table& array, Model& model);

  /// Those of the triangles of one of the array's mesh files.
  [[nodiscard]] std::vector<Role> roles_of(const MeshFile& file);

  /// Once all the array's templates are read: gives them their faces from their `roles`.
  void fit(ArraySpec& array, std::vector<std::vector<Role>> roles, double highest_frequency_hz);

 private:
  /// A surface group that the case names.
  struct Mention {
    Value value;
    Role role;
    bool is_found = false;
  };

  std::size_t add_body(Body body, const std::string& where);
  void mention(const Value& groups, Role role);
  void require_groups() const;
  void require_roles(const TemplateMesh& source, const std::vector<Role>& roles) const;
  void require_surfaces(const ArraySpec& array) const;
  void require_good_conductor(const ArraySpec& array, double frequency_hz) const;

  Table array_;
  Model* model_;
  std::size_t first_;                ///< of this array's bodies among the model's
  std::vector<std::string> wheres_;  ///< of the model's bodies; empty for those of other arrays
  std::vector<Mention> mentions_;
  std::set<std::string> known_groups_;  ///< by name, or by number where they have none
  std::set<std::string> idle_groups_;   ///< those with triangles that have no role
};

}  // namespace ninefold
