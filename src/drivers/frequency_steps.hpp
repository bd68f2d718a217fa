#pragma once

#include "drivers/solve_frequency.hpp"

/// The steps of solving a finite array at one frequency, at once or in saved batches.
namespace ninefold {

using Modes = std::optional<RadiatingModes>;

/// One rank's share of the ports or directions: one of `count` nearly equal, consecutive ranges.
struct Share {
  Index index = 0, count = 1;

  [[nodiscard]] Index first(Index all) const { return all * index / count; }
  [[nodiscard]] Index size(Index all) const { return all * (index + 1) / count - first(all); }
};

[[nodiscard]] Modes find_modes(const FrequencyJob& job);

/// With so many columns of S.
[[nodiscard]] Solved nothing_solved(const FrequencyJob& job, Index columns);

/// Keeps what is wanted of some ports, but for S.
void take_ports(const FrequencyJob& job, const Modes& modes, const PortCurrents& currents,
                const SolutionWriter& writer, Solved& solved);

void solve_plane_waves(const FrequencyJob& job, FrequencySolver& solver, Solved& solved);

void solve_monostatic(const FrequencyJob& job, Share share, FrequencySolver& solver, Solved& solved,
                      Observer& observer);

/// Writes a solution by way of the scratch folder. The job's own file gets any twin too.
void write_solution(const FrequencyJob& job, const std::filesystem::path& file, const Modes& modes,
                    Observer& observer, const std::function<Solved(const SolutionWriter&)>& fill);

}  // namespace ninefold
