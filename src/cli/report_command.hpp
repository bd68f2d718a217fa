#pragma once

#include <filesystem>

#include "ninefold/observer.hpp"

namespace ninefold {

/// `ninefold report DIR`: writes DIR/report.html and says so. No `threads` means all cores.
void report_command(const std::filesystem::path& results, int threads, Observer& observer);

}  // namespace ninefold
