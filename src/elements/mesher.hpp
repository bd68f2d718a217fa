#pragma once

#include <string>
#include <vector>

#include "elements/meshing_job.hpp"
#include "ninefold/observer.hpp"

namespace ninefold {

inline constexpr double min_edges_per_wavelength = 4, max_edges_per_wavelength = 1000;
inline constexpr double max_feed_refinement = 30;

/// How a template is to be meshed. Lengths are metres.
struct MeshingPlan : MeshingRules {
  std::string where;  ///< starts an error message
};

/// Joins faces and the plan's solids where they touch, cuts them at the cell's walls and meshes
/// them so that opposite walls match. The same input gives the same mesh. Throws InputError where
/// that cannot be done or would take more than `max_meshed_triangles`.
[[nodiscard]] Surfaces mesh_faces(std::vector<FlatFace> faces, const MeshingPlan& plan,
                                  Observer& observer);

/// The same for all surfaces of a STEP file, made `scale` times as large as the file says. An end
/// of a feed that nearly meets a corner, a rim or a surface is moved onto it.
[[nodiscard]] MeshingReply mesh_step(std::string text, double scale, const MeshingPlan& plan,
                                     Observer& observer);

/// Has the program ninefold-mesher do a job. So every mesh starts from the same state, and our Gmsh
/// shares nothing with the caller, who may have one too. A crash comes back as `gmsh_failed`. An
/// exception from the observer ends the program.
[[nodiscard]] MeshingReply run_mesher(MeshingJob& job, Observer& observer);

}  // namespace ninefold
