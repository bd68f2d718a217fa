#pragma once

#include <filesystem>

#include "ninefold/observer.hpp"
#include "ninefold/run.hpp"

namespace ninefold {

struct CheckOptions {
  RunOptions run;  ///< --solver, --tolerance, --threads and --memory of the run to forecast
  bool json = false;
  std::filesystem::path preview;  ///< a VTU file to write, or empty
};

/// `ninefold check CASE.toml`: prints the report to standard output. Throws InputError where `run`
/// would, after the report if there is one to give.
void check_command(const std::filesystem::path& case_file, const CheckOptions& options,
                   Observer& observer);

/// `ninefold schema`: prints that of the case file to standard output.
void schema_command();

/// `ninefold tune CASE.toml`: writes the best case beside it, and never replaces another. Throws
/// AccuracyError after that if the goal was missed.
void tune_command(const std::filesystem::path& case_file, RunOptions options, Observer& observer);

/// `ninefold report DIR`: writes DIR/report.html and says so. No `threads` means all cores.
void report_command(const std::filesystem::path& results, int threads, Observer& observer);

/// The bytes of "8GB", "1.5 GiB", "500M" or "2e9"; a plain number below 10,000 is in GB. Throws
/// InputError, starting with `where`.
[[nodiscard]] double parse_size(const std::string& text, const std::string& where);

}  // namespace ninefold
