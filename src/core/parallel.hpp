#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "core/matrix.hpp"

namespace ninefold {

/// Sets the threads of the loops below and of BLAS, for calls from this thread.
void set_thread_count(int count);
[[nodiscard]] int thread_count();

/// 0 for the thread that entered the outermost parallel loop, and outside one.
[[nodiscard]] int thread_number();

/// Calls body(i) for 0 <= i < count, handing indices to the threads as they come free. The first
/// exception ends the loop and is passed on. Inside another such loop it runs on one thread.
void parallel_for(Index count, const std::function<void(Index)>& body);

/// Calls body(first, last) on consecutive ranges of at most `chunk` indices, likewise.
void parallel_ranges(Index count, Index chunk, const std::function<void(Index, Index)>& body);

/// Calls body(i) for each job, the largest first. One that would keep the others waiting runs
/// alone, outside a parallel loop, so that it can use all threads itself.
void parallel_jobs(const std::vector<double>& work, const std::function<void(Index)>& body);

/// to = from for complex numbers, on all threads, converting the precision.
template <class From, class To>
void parallel_copy(View<From> from, View<To> to) {
  parallel_ranges(from.cols, 1024, [&](Index first, Index last) {
    copy(as_real(from.columns(first, last - first)), as_real(to.columns(first, last - first)));
  });
}

/// to = from^T, likewise.
template <class From, class To>
void parallel_transpose(View<From> from, View<To> to) {
  const Index chunk = std::max<Index>(128, (Index{1} << 16) / (from.rows + 1));
  parallel_ranges(from.cols, chunk, [&](Index first, Index last) {
    transpose(from.columns(first, last - first), to.rows_from(first, last - first));
  });
}

/// Calls visit(row, col) for row <= col < size, in tiles that keep both triangles in the cache.
template <class Visit>
void for_upper_triangle(Index size, const Visit& visit) {
  static constexpr Index tile = 32;
  parallel_ranges(size, tile, [&](Index first, Index last) {
    for (Index top = 0; top < last; top += tile) {
      for (Index col = first; col < last; ++col) {
        for (Index row = top; row < std::min(top + tile, col + 1); ++row) visit(row, col);
      }
    }
  });
}

}  // namespace ninefold
