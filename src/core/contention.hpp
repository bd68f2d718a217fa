#pragma once

#include <thread>

namespace ninefold {

/// Idle OpenMP threads spin for milliseconds. That is fastest on cores of one's own, but on shared
/// ones it keeps out the very thread that they wait for. While the returned thread lives, they
/// sleep instead whenever this process has to queue for a core. No thread is started if the user
/// has chosen how to wait, with OMP_WAIT_POLICY or GOMP_SPINCOUNT.
[[nodiscard]] std::jthread watch_for_contention();

}  // namespace ninefold
