#include "cli/console.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdio>

#include "core/format.hpp"

namespace ninefold {
namespace {

/// A closed or full standard error must not stop a run, so failures are ignored.
void put(const std::string& text) { std::fwrite(text.data(), 1, text.size(), stderr); }

}  // namespace

Console::Console(bool quiet) : quiet_(quiet), terminal_(isatty(STDERR_FILENO) == 1) {}

Console::~Console() { erase_progress(); }

void Console::erase_progress() {
  if (std::exchange(showing_, false)) std::fputs("\r\033[K", stderr);
}

void Console::note(std::string_view text) {
  if (quiet_) return;
  erase_progress();
  put(fmt::format("{}\n", text));
}

void Console::warning(std::string_view text) {
  erase_progress();
  put(fmt::format("warning: {}\n", text));
}

void Console::progress(std::string_view phase, double fraction) {
  if (quiet_) return;
  if (phase != phase_ || fraction < fraction_) {
    phase_ = phase;
    phase_watch_ = {};
    next_line_s_ = terminal_ ? 0.5 : 2;
  }
  fraction_ = fraction;
  if (fraction >= 1) return erase_progress();
  const double elapsed = phase_watch_.seconds();
  if (elapsed < next_line_s_ || fraction <= 0) return;
  next_line_s_ = elapsed + (terminal_ ? 0.2 : std::max(10.0, elapsed / 10));
  const std::string line = fmt::format("  {}: {:.0f} %, {} to go", phase, 100 * fraction,
                                       format_duration(elapsed * (1 - fraction) / fraction));
  put(terminal_ ? "\r" + line + "\033[K" : line + "\n");
  showing_ = terminal_;
}

}  // namespace ninefold
