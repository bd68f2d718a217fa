#pragma once

#include <string>

#include "core/progress.hpp"
#include "ninefold/observer.hpp"

namespace ninefold {

/// Prints on standard error. Progress is one line that changes on a terminal, and a line now and
/// then in a log; a phase that ends quickly shows none.
class Console : public Observer {
 public:
  explicit Console(bool quiet);
  ~Console() override;

  void note(std::string_view text) override;
  void warning(std::string_view text) override;
  void progress(std::string_view phase, double fraction) override;

 private:
  void erase_progress();

  bool quiet_, terminal_;
  bool showing_ = false;  ///< a line of progress is open on the terminal
  std::string phase_;
  Stopwatch phase_watch_;
  double fraction_ = 0, next_line_s_ = 0;
};

}  // namespace ninefold
