#pragma once

#include <string>

namespace ninefold {

/// The bytes of "8GB", "1.5 GiB", "500M" or "2e9"; a plain number below 10,000 is in GB. Throws
/// InputError, starting with `where`.
[[nodiscard]] double parse_size(const std::string& text, const std::string& where);

}  // namespace ninefold
