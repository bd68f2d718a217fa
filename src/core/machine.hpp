#pragma once

namespace ninefold {

/// Memory that this process may use: the least of what the system has available and the limits of
/// its control group (a container or a batch job) and of `ulimit -v`.
[[nodiscard]] double available_memory_bytes();

/// The cores that this thread's affinity mask allows at present.
[[nodiscard]] int allowed_cores();

/// The largest resident size of this process so far.
[[nodiscard]] double peak_memory_bytes();

/// The rate [flop/s] of a complex matrix product of this order on the present threads: the best
/// of `repeats`.
[[nodiscard]] double measure_flop_rate(int order = 768, int repeats = 3);

/// Gives freed blocks back to the system, where large allocations can have them.
void return_free_memory();

}  // namespace ninefold
