#pragma once

#include <functional>
#include <span>

#include "files/results/analysis.hpp"

namespace ninefold {

/// Analyses the solution at each place into a new group of `target`, named by the place. Several
/// places are reported as one phase.
void analyse_places(std::span<const Index> places,
                    const std::function<StoredSolution(Index place)>& solution_at,
                    const AnalysisTask& task, const h5::Group& target, Observer& observer);

}  // namespace ninefold
