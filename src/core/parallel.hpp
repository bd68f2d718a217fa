#pragma once

#include <functional>

#include "core/types.hpp"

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

}  // namespace ninefold
