#pragma once

#include "elements/meshing_job.hpp"
#include "ninefold/observer.hpp"

namespace ninefold {

/// Has the program ninefold-mesher do a job. So every mesh starts from the same state, and our Gmsh
/// shares nothing with the caller, who may have one too. A crash comes back as `gmsh_failed`. An
/// exception from the observer ends the program.
[[nodiscard]] MeshingReply run_mesher(MeshingJob& job, Observer& observer);

}  // namespace ninefold
