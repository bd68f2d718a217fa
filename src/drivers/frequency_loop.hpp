#pragma once

#include "analysis/mesh_indicator.hpp"
#include "drivers/cluster.hpp"
#include "drivers/solve_cell.hpp"
#include "files/formats/summary.hpp"
#include "files/results/checkpoints.hpp"

namespace ninefold {

/// What the steps of a run share. Every rank has its own.
struct RunContext {
  const Structure& structure;
  const Plan& plan;
  const WorkFolders& work;
  const Checkpoints& checkpoints;
  Cluster& cluster;
  Observer& observer;
  const MeshIndicator* indicator = nullptr;  ///< where the case has a mesh tolerance
  CellRun* cell = nullptr;                   ///< of an infinite structure, or of its twin

  /// Of a frequency that has a checkpoint.
  [[nodiscard]] StoredSolution solution(Index frequency_index) const {
    return {h5::Group::open(checkpoints.file(frequency_index)), structure};
  }
  /// Runs a step on rank 0 while the others wait, and shares its failure.
  void on_first_rank(const std::function<void()>& step) const {
    cluster.together([&] {
      if (cluster.rank() == 0) step();
    });
  }
};

/// All but `solved` is on rank 0 only.
struct Sweep {
  std::vector<Index> solved;  ///< frequency indices, rising; each has a checkpoint
  std::vector<Matrix> s;      ///< of an adaptive sweep, at every frequency
  double error_estimate = 0;  ///< of the model of an adaptive sweep
  Effort effort;
};

/// Solves all frequencies, or those that an adaptive sweep picks, but for those saved already.
/// Every rank calls it.
[[nodiscard]] Sweep solve_frequencies(const RunContext& context);

}  // namespace ninefold
