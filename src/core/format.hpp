#pragma once

#include <string>

namespace ninefold {

/// "0.42 s", "37 s", "4 min 10 s" or "2 h 5 min".
[[nodiscard]] std::string format_duration(double seconds);

/// "3.97 GB", in powers of 1000.
[[nodiscard]] std::string format_bytes(double bytes);

/// Two sizes for a refusal. The need is rounded up and the limit down, so that they never read
/// alike ("20.1 GB" and "20 GB"), and allowing the stated need is enough.
struct NeedAndLimit {
  std::string need, limit;
};
[[nodiscard]] NeedAndLimit format_need_and_limit(double need_bytes, double limit_bytes);

}  // namespace ninefold
