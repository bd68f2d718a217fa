#pragma once

#include "elements/meshing_job.hpp"

namespace ninefold {

/// Builds the job's model in a Gmsh that has just started, and meshes it. Throws gmsh::Error.
[[nodiscard]] MeshingReply run_job(MeshingJob job);

}  // namespace ninefold
