#pragma once

#include "case/table.hpp"

namespace ninefold {

inline constexpr int max_trials = 1000, max_tuned_parameters = 20;

/// The table [tune]: which parameters change, and towards what.
struct TuningRequest {
  struct Parameter {
    std::string name;
    double start;                ///< as the case has it
    std::vector<double> values;  ///< its two limits, or in a sweep all that it takes
  };
  std::vector<Parameter> parameters;
  bool is_sweep = false;
  double match_db = -10;
  std::optional<double> axial_ratio_db;
  int most_trials = 60;
};

/// Throws InputError if the case has no such table.
[[nodiscard]] TuningRequest read_tuning(const Table& root);

/// The text of a case with other values for the parameters, and all else as it was.
[[nodiscard]] std::string with_values(std::string text, const std::string& name,
                                      const TuningRequest& tuning, std::span<const double> values);

}  // namespace ninefold
