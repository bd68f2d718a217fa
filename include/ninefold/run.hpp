#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "ninefold/errors.hpp"
#include "ninefold/observer.hpp"

namespace ninefold {

struct RunOptions {
  /// The folder of results. By default that of DIR/NAME.toml is DIR/NAME_results.
  std::filesystem::path out;
  /// In place of the case's: "auto", "dense", "rybicki", "gmres" or "direct".
  std::optional<std::string> solver;
  /// In place of the case's.
  std::optional<double> tolerance;
  /// 0 for as many as OpenMP would use.
  int threads = 0;
  /// 0 for all that is available.
  double memory_bytes = 0;
};

/// Solves a case file, and returns the folder that then holds its results. It goes on from the
/// frequencies that an unfinished run of the same case has left there.
///
/// Throws InputError, before any work, if the case is wrong or too large, AccuracyError if the
/// tolerance cannot be reached, and another std::exception if the results cannot be written.
/// Earlier results in the folder then stay as they were.
std::filesystem::path run(const std::filesystem::path& case_file, const RunOptions& options,
                          Observer& observer);

struct PostOptions {
  /// The folder of the new results. By default it is named after the file, as for `run`.
  std::filesystem::path out;
  /// 0 for as many as OpenMP would use.
  int threads = 0;
};

/// Works out the excitations and scans of `extra_file` from a finished run's folder, with no new
/// solve, and returns the folder of the new results. Throws as `run` does.
std::filesystem::path post(const std::filesystem::path& results,
                           const std::filesystem::path& extra_file, const PostOptions& options,
                           Observer& observer);

}  // namespace ninefold
