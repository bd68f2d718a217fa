#pragma once

#include <string>
#include <vector>

#include "case/surface_groups.hpp"
#include "elements/meshing_job.hpp"

namespace ninefold {

/// The dielectric bodies of one [[array]]. All of this throws InputError.
class ArrayBodies {
 public:
  /// Adds each [[array.dielectric]] to the model's stack. The model must outlive this.
  ArrayBodies(const Table& array, Model& model);

  /// A body that all of another mesh file encloses.
  struct File {
    Table table;
    Role role;
  };

  // The bodies, by what gives their shape.
  SurfaceGroups groups;
  std::vector<File> files;
  std::vector<Solid> solids;
  std::vector<StepSolid> step_solids;

  /// Adds an element's body, unless another kind of cell has brought the same. Its name is made
  /// distinct.
  Filling element_body(const Body& body, const std::string& where);

  /// Checks `step_solids` against those that a STEP file has, and says which is what.
  [[nodiscard]] std::string describe_solids(const std::string& file,
                                            const std::vector<Bounds>& found);

  /// Once all the array's templates are read: gives them their faces from their `roles`.
  void fit(ArraySpec& array, std::vector<std::vector<Role>> roles, double highest_frequency_hz);

 private:
  Filling add_body(Body body, const std::string& where);
  void read_shape(const Table& table, Filling filling);
  void read_step_solids(const Value& numbers, Filling filling);
  void require_surfaces(const ArraySpec& array) const;
  void require_good_conductor(const ArraySpec& array, double frequency_hz) const;

  Table array_;
  Model* model_;
  std::size_t first_;                ///< of this array's bodies among the model's
  std::vector<std::string> wheres_;  ///< of the model's bodies; empty for those of other arrays
  std::vector<std::pair<Body, Filling>> element_bodies_;  ///< as they were given
  bool has_step_file_ = false;
};

}  // namespace ninefold
