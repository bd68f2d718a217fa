#pragma once

#include <algorithm>
#include <span>

#include "core/types.hpp"

namespace ninefold {

/// How many rows of complex numbers fit in some bytes; at least one.
[[nodiscard]] inline Index rows_within(double bytes, Index row_size) {
  return std::max<Index>(
      1, static_cast<Index>(bytes / sizeof(Complex) / std::max<Index>(1, row_size)));
}

/// Calls body(first, size) on consecutive batches of at most `batch` of `count` things.
void for_batches(Index count, Index batch, const auto& body) {
  for (Index first = 0; first < count; first += batch) body(first, std::min(batch, count - first));
}

/// The same, but a batch also ends where the next of the `numbers` is not one higher.
void for_runs(std::span<const Index> numbers, Index batch, const auto& body) {
  for (Index first = 0, last = 1; last <= std::ssize(numbers); ++last) {
    const bool goes_on = last < std::ssize(numbers) && numbers[last] == numbers[last - 1] + 1;
    if (goes_on && last - first < batch) continue;
    body(first, last - first);
    first = last;
  }
}

}  // namespace ninefold
