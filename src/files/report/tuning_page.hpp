#pragma once

#include <filesystem>

#include "analysis/tuning_goal.hpp"

namespace ninefold {

inline constexpr std::string_view tuning_file_name = "tuning.html";

/// One page that overlays the trials, and needs no network.
void write_tuning_page(const std::filesystem::path& file, const std::string& case_name,
                       const TuningRequest& request, std::span<const Trial> trials,
                       std::size_t best);

}  // namespace ninefold
