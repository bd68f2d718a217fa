#pragma once

#include <functional>

#include "case/case.hpp"
#include "drivers/cluster.hpp"
#include "ninefold/run.hpp"

namespace ninefold {

/// The public `run`, for a case from anywhere and on all ranks of a cluster. `read` gives the case,
/// and reports to the observer that it is handed, so that its warnings reach the results. The
/// case's name stands for its path.
std::filesystem::path run(const std::function<Case(Observer&)>& read, const RunOptions& options,
                          Cluster& cluster, Observer& observer);

}  // namespace ninefold
