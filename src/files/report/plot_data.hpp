#pragma once

#include <string>

#include "files/results/results.hpp"

namespace ninefold {

/// All that the report plots, as JSON, thinned to about 17 MB at the most. `request` is the one
/// that the results answer.
[[nodiscard]] std::string plot_data(const Results& results, const Request& request,
                                    Observer& observer);

}  // namespace ninefold
