#pragma once

#include <string>

#include "files/report/packing.hpp"
#include "files/results/results.hpp"

namespace ninefold::report {

/// The ports, S against frequency, and the TARC of each of `excitations`. Says in `notes` what it
/// leaves out.
[[nodiscard]] Json network_data(const Results& results, const std::vector<Excitation>& excitations,
                                std::vector<std::string>& notes);

}  // namespace ninefold::report
