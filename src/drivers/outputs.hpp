#pragma once

#include "core/progress.hpp"
#include "files/formats/summary.hpp"
#include "files/results/output_folder.hpp"

/// From results.h5 to all other files.
namespace ninefold {

/// The end of `run` and `post`: from the staged results.h5, which answers `request`, writes all
/// other files and publishes them. `command` has run since the command began.
void write_outputs(const OutputFolder& folder, const Request& asked, double spare_bytes,
                   Effort effort, const Stopwatch& command, Observer& observer);

/// Calls visit(i, currents) with the one row of excitations[i], for each i in turn. After `post`,
/// the `solution` must have the ports' currents.
void visit_currents(const Results& results, Index frequency_index, const Superposition& solution,
                    std::span<const Index> excitations,
                    const std::function<void(Index, ConstMatrixView)>& visit);

}  // namespace ninefold
