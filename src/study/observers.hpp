#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "core/types.hpp"
#include "ninefold/observer.hpp"

namespace ninefold {

/// Passes everything on, but each warning only once, and remembers the warnings for the results.
class WarningLog : public Observer {
 public:
  explicit WarningLog(Observer& next) : next_(&next) {}

  void note(std::string_view text) override { next_->note(text); }
  void warning(std::string_view text) override {
    if (std::ranges::find(warnings_, text) != warnings_.end()) return;
    warnings_.emplace_back(text);
    next_->warning(text);
  }
  void progress(std::string_view phase, double fraction) override {
    next_->progress(phase, fraction);
  }

  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  Observer* next_;
  std::vector<std::string> warnings_;
};

/// For one of several like steps: unless it is the only one, its own phases are reported as the
/// progress of one phase that spans them all.
class StepObserver : public Observer {
 public:
  StepObserver(Observer& next, std::string_view phase, Index step, Index steps)
      : next_(&next), phase_(phase), step_(step), steps_(steps) {}

  void note(std::string_view text) override { next_->note(text); }
  void warning(std::string_view text) override { next_->warning(text); }
  void progress(std::string_view phase, double fraction) override {
    if (steps_ == 1) return next_->progress(phase, fraction);
    next_->progress(phase_, static_cast<double>(step_) / static_cast<double>(steps_));
  }

 private:
  Observer* next_;
  std::string_view phase_;
  Index step_, steps_;
};

}  // namespace ninefold
