#pragma once

#include <string>

namespace ninefold {

/// "0.42 s", "37 s", "4 min 10 s" or "2 h 5 min".
[[nodiscard]] std::string format_duration(double seconds);

/// "3.97 GB", in powers of 1000.
[[nodiscard]] std::string format_bytes(double bytes);

}  // namespace ninefold
