#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "files/results/results.hpp"

namespace ninefold {

inline constexpr std::string_view summary_file_name = "summary.json";

/// What this command spent, on rank 0.
struct Effort {
  double fill_seconds = 0, solve_seconds = 0, far_field_seconds = 0, write_seconds = 0,
         total_seconds = 0;
  Index frequencies_resumed = 0;  ///< taken from an unfinished run
  int ranks = 1;
};

/// The text of summary.json. `files` are all that the command writes, from the folder of results.
[[nodiscard]] std::string summary_json(const Results& results, const Effort& effort,
                                       const std::vector<std::string>& files);

/// The `files` of a summary; none if it is missing or cannot be read.
[[nodiscard]] std::vector<std::string> files_in_summary(const std::filesystem::path& file);

/// The summary of the results, with the time and memory that only the run's own summary `file`
/// knows.
[[nodiscard]] std::string later_summary(const Results& results, const std::filesystem::path& file,
                                        Observer& observer);

}  // namespace ninefold
