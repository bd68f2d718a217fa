#pragma once

#include <filesystem>

#include "files/results/results.hpp"

namespace ninefold {

/// Writes each CSV file for which the results hold anything. `request` is the one that they answer.
void write_tables(const Results& results, const Request& request,
                  const std::filesystem::path& folder, Observer& observer);

inline constexpr std::array<std::string_view, 8> table_names{
    "ports.csv",  "far_field.csv", "far_field_uv.csv", "excitations.csv",
    "active.csv", "scan.csv",      "scan_ports.csv",   "monostatic_rcs.csv"};

}  // namespace ninefold
