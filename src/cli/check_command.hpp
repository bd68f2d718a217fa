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

}  // namespace ninefold
