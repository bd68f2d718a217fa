#pragma once

#include "analysis/tuning_goal.hpp"
#include "case/case.hpp"
#include "ninefold/run.hpp"

namespace ninefold {

struct Tuning {
  TuningRequest request;
  std::vector<Trial> trials;
  std::size_t best = 0;
  std::string text;  ///< of the case with the best values

  [[nodiscard]] bool meets_goal() const { return trials[best].excess_db(request) <= 0; }
};

/// Does what the case's [tune] asks. Each run keeps its results in a folder within `options.out`,
/// and a later call takes those up again. That folder also gets a report of them all.
[[nodiscard]] Tuning tune(const Case& input, const RunOptions& options, Observer& observer);

/// "length = 12.5, offset = 2: reflection -16.2 dB"
[[nodiscard]] std::string describe(const TuningRequest& request, const Trial& trial);

}  // namespace ninefold
