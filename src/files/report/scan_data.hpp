#pragma once

#include <string>

#include "files/report/packing.hpp"
#include "files/results/results.hpp"

/// What is plotted against a direction. Each says in `notes` what it leaves out.
namespace ninefold::report {

/// The request's scans at some solved places; without any, that of a uniform beam of all ports.
[[nodiscard]] Json scan_data(const Results& results, const Request& request,
                             const std::vector<Index>& places, std::vector<std::string>& notes);

/// The monostatic radar cross-section at some solved places, or null.
[[nodiscard]] Json monostatic_data(const Results& results, const std::vector<Index>& places,
                                   std::vector<std::string>& notes);

}  // namespace ninefold::report
