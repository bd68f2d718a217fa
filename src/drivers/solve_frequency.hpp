#pragma once

#include <filesystem>

#include "analysis/mesh_indicator.hpp"
#include "drivers/cluster.hpp"
#include "drivers/solve_cell.hpp"

/// From a plan and a frequency to a file that StoredSolution reads.
namespace ninefold {

struct FrequencyJob {
  const Structure& structure;
  const Plan& plan;
  double frequency_hz;
  std::filesystem::path scratch;               ///< a folder to work in
  std::filesystem::path file;                  ///< appears when it is whole
  const MeshIndicator* indicator = nullptr;    ///< where the mesh's error is to be measured
  CellRun* cell = nullptr;                     ///< of an infinite structure, or of its twin
  std::vector<std::filesystem::path> lenders;  ///< the files of frequencies whose samples serve it
};

/// On this rank alone. A long one saves each batch of ports, and goes on from those that it finds.
void solve_frequency(const FrequencyJob& job, Observer& observer);

/// With the ports and the monostatic directions shared out. Every rank calls it.
void solve_frequency(const FrequencyJob& job, Cluster& cluster, Observer& observer);

}  // namespace ninefold
