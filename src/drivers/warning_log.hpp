#pragma once

#include <algorithm>
#include <string>
#include <vector>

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

}  // namespace ninefold
