#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "elements/face.hpp"
#include "lattice/model.hpp"
#include "ninefold/observer.hpp"

namespace ninefold {

inline constexpr double min_edges_per_wavelength = 4, max_edges_per_wavelength = 1000;
inline constexpr double max_feed_refinement = 30;
inline constexpr int max_meshed_triangles = 100'000;

struct MeshDensity {
  double edges_per_wavelength = 10;
  double feed_refinement = 3;  ///< edges at a feed are this many times shorter
};

/// How a template is to be meshed. Lengths are metres.
struct MeshingPlan {
  std::string where;  ///< starts an error message
  double wavelength = 0;
  MeshDensity density;
  std::optional<Lattice> lattice;
  Vec3 cell_origin;
  std::vector<Segment> feeds;  ///< these become mesh edges
  /// Then an end of a feed that nearly meets a corner, a rim or a surface is moved onto it.
  bool feeds_are_rounded = false;
};

struct MeshedTemplate {
  Mesh mesh;
  std::vector<Segment> feeds;  ///< those of the plan, where they came to lie
};

/// Joins faces where they touch, cuts them at the cell's walls and meshes them so that opposite
/// walls match. The same input gives the same mesh. Throws InputError where that cannot be done or
/// would take more than `max_meshed_triangles`.
[[nodiscard]] MeshedTemplate mesh_faces(const std::vector<Face>& faces, const MeshingPlan& plan,
                                        Observer& observer);

/// The same for all surfaces of a STEP file, made `scale` times as large as the file says.
[[nodiscard]] MeshedTemplate mesh_step(std::string_view bytes, double scale,
                                       const MeshingPlan& plan, Observer& observer);

}  // namespace ninefold
