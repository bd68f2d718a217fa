#pragma once

#include <string_view>

namespace ninefold {

/// The release, as "major.minor.patch".
[[nodiscard]] std::string_view version();

}  // namespace ninefold
