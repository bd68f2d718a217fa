#pragma once

#include <string>

#include "analysis/excitation.hpp"
#include "case/case.hpp"
#include "drivers/needs.hpp"
#include "files/results/stored_solution.hpp"
#include "lattice/symmetry.hpp"
#include "strategy/forecast.hpp"

/// The steps of a run before its work, which `check` takes too.
namespace ninefold {

struct Plan {
  std::vector<std::string> array_names;
  Request request;  ///< with an excitation
  /// For each frequency: what the run itself holds is taken off the memory, and a sweep may need a
  /// tighter tolerance.
  SolverOptions solver;
  PortStorage storage;
  std::vector<Mirror> mirrors;  ///< a port's images under these are not solved
  Index right_hand_sides = 0;
  Index solves = 0;  ///< for an adaptive sweep, a guess
  /// Of the highest frequency, but its bytes are the peak of the whole run.
  Forecast forecast;
  bool saves_batches = false;  ///< of ports, so that a frequency can go on from them
  Index borrowing_solves = 0;  ///< a guess at those that take the samples of others; see Lending
  Needs memory;                ///< at that peak
  double memory_limit_bytes = 0;
  double spare_bytes = 0;  ///< for the buffers of a Superposition
  Needs disk;              ///< at least, with the checkpoints

  [[nodiscard]] bool lends_samples() const { return borrowing_solves > 0; }
};

/// Throws InputError for a request that does not suit the arrays. `local_ranks` share this machine.
[[nodiscard]] Plan plan_run(const Case& input, const Structure& structure, int local_ranks = 1);

/// Throws InputError if a structure cannot give the near fields of a request.
void require_near_fields(const Request& request, const Structure& structure, double highest_hz);

/// The cell of the case's infinite twin on the templates of `model`, if it asks for one. Throws
/// InputError if that cannot be solved.
[[nodiscard]] std::optional<Structure> twin_of(const Case& input, const Model& model,
                                               const Plan& plan);

/// Throws InputError, saying what is needed, if the run cannot fit in memory.
void require_fit(const Plan& plan, Index ports, const std::string& case_name);

}  // namespace ninefold
