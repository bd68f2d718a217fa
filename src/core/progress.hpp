#pragma once

#include <atomic>
#include <chrono>
#include <string>
#include <utility>

#include "core/parallel.hpp"
#include "ninefold/observer.hpp"

namespace ninefold {

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// Tells an observer how much of a phase's work is done. Any thread may advance it.
class Progress {
 public:
  Progress(Observer& observer, std::string phase, double total_work)
      : observer_(&observer), phase_(std::move(phase)), total_(total_work) {
    observer.progress(phase_, 0);
  }

  void advance(double work) {
    const double done = done_.fetch_add(work) + work;
    if (thread_number() == 0 && done < total_) observer_->progress(phase_, done / total_);
  }
  void finish() { observer_->progress(phase_, 1); }

 private:
  Observer* observer_;
  std::string phase_;
  double total_;
  std::atomic<double> done_ = 0;
};

}  // namespace ninefold
