#pragma once

#include <optional>
#include <string_view>

namespace ninefold {

/// The unit of length [m] that a STEP file declares for its geometry, if any.
[[nodiscard]] std::optional<double> step_unit(std::string_view text);

}  // namespace ninefold
