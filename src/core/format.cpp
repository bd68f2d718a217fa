#include "core/format.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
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

std::string format_bytes(double bytes) {
  constexpr std::array units{"B", "kB", "MB", "GB", "TB", "PB", "EB"};
  std::size_t power = 0;
  for (; bytes >= 999.5 && power + 1 < units.size(); ++power) bytes /= 1000;
  return fmt::format("{:.3g} {}", bytes, units[power]);
}

NeedAndLimit format_need_and_limit(double need_bytes, double limit_bytes) {
  const auto third_digit = [](double bytes) {
    return std::pow(10, std::max(0.0, std::floor(std::log10(bytes)) - 2));
  };
  const double limit = std::round(limit_bytes), need = std::max(std::round(need_bytes), limit + 1);
  return {format_bytes(std::ceil(need / third_digit(need)) * third_digit(need)),
          format_bytes(std::floor(limit / third_digit(limit)) * third_digit(limit))};
}

}  // namespace ninefold
