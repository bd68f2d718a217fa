#pragma once

namespace ninefold {

/// Takes items of a sequence by their chances, evenly spaced, so that no stretch is left out.
class EvenSampler {
 public:
  /// `start`, from 0 to 1, shifts the spacing; at 1 the first item is always taken.
  explicit EvenSampler(double start) : owed_(start) {}

  /// For the next item, whose chance is at most 1.
  [[nodiscard]] bool takes(double chance) {
    owed_ += chance;
    if (owed_ < 1) return false;
    owed_ -= 1;
    return true;
  }

 private:
  double owed_;
};

}  // namespace ninefold
