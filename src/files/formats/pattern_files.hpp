#pragma once

#include <filesystem>

#include "files/results/results.hpp"

namespace ninefold {

/// Writes patterns/NAME.EXT for every excitation and, with element patterns, patterns/ports/
/// port_N.EXT for every port, in each of the formats and at every solved frequency.
void write_pattern_files(const Results& results, const std::vector<PatternFormat>& formats,
                         const std::filesystem::path& folder, Observer& observer);

}  // namespace ninefold
