#pragma once

#include "case/files.hpp"
#include "core/progress.hpp"
#include "files/formats/summary.hpp"
#include "files/results/output_folder.hpp"

namespace ninefold {

/// Throws InputError if results written to `out` could replace a file that the input names.
void protect_inputs(const std::filesystem::path& input_file, const Files& files,
                    const std::filesystem::path& out);

/// The end of `run` and `post`: from the staged results.h5, which answers `request`, writes all
/// other files and publishes them. `command` has run since the command began.
void deliver(const OutputFolder& folder, const Request& request, double spare_bytes, Effort effort,
             const Stopwatch& command, Observer& observer);

}  // namespace ninefold
