#pragma once

#include <filesystem>

#include "files/results/results.hpp"

namespace ninefold {

/// Writes currents/NAME_FREQUENCY.vtu at every solved frequency, for each excitation of the request
/// that asks for it.
void write_current_files(const Results& results, const Request& request,
                         const std::filesystem::path& folder, Observer& observer);

}  // namespace ninefold
