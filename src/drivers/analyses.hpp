#pragma once

#include <functional>

#include "files/results/results.hpp"

/// From solutions to what results.h5 holds beside them.
namespace ninefold {

/// Stores S, and Z and Y if the request asks for them.
void store_network(const ResultsWriter& writer, Index frequency_index, const Matrix& s,
                   const Request& request, const std::vector<Gap>& ports);

struct AnalysisTask {
  const Request& request;
  const std::vector<std::string>& array_names;
  bool has_currents;   ///< whether the solutions hold the currents of these very excitations
  double spare_bytes;  ///< for buffers
  double tolerance;    ///< of the run
};

/// Analyses the solution at each frequency into a new group of `target`, named by its index.
/// Several frequencies are reported as one phase.
void analyse_frequencies(std::span<const Index> frequency_indices,
                         const std::function<StoredSolution(Index)>& solution_at,
                         const AnalysisTask& task, const h5::Group& target, Observer& observer);

}  // namespace ninefold
