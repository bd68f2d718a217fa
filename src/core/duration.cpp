#include "core/duration.hpp"

#include <fmt/core.h>

#include <cmath>

namespace ninefold {

std::string format_duration(double seconds) {
  if (seconds < 0.995) return fmt::format("{:.2f} s", seconds);
  if (seconds < 9.95) return fmt::format("{:.1f} s", seconds);
  if (seconds < 99.5) return fmt::format("{:.0f} s", seconds);
  const bool hours = seconds >= 3599.5;
  const double small = std::round(hours ? seconds / 60 : seconds);
  return fmt::format("{:.0f} {} {:.0f} {}", std::floor(small / 60), hours ? "h" : "min",
                     std::fmod(small, 60), hours ? "min" : "s");
}

}  // namespace ninefold
