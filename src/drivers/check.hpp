#pragma once

#include "files/formats/check_report.hpp"

namespace ninefold {

/// Takes the steps of a run up to its first solve, and reports a refusal in place of throwing it.
[[nodiscard]] CheckReport check_case(const Case& input, const Structure& structure);

}  // namespace ninefold
