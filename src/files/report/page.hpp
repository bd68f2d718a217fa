#pragma once

#include <filesystem>
#include <string_view>

namespace ninefold {

inline constexpr std::string_view report_file_name = "report.html";

/// Writes the page, with its scripts, around two JSON texts: that of the Plots and a summary.
void write_report_page(const std::filesystem::path& file, std::string_view plots,
                       std::string_view summary);

/// The page of a tuning, from its trials as JSON.
void write_overlay_page(const std::filesystem::path& file, std::string_view trials);

}  // namespace ninefold
