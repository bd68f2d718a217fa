#pragma once

#include <filesystem>

/// The limits that a container or a batch job sets on this process through cgroup v1 or v2: the
/// least of its own group and those above it, or infinity. `root` holds `proc` and `sys`.
namespace ninefold {

[[nodiscard]] double control_group_memory_bytes(const std::filesystem::path& root = "/");

/// The CPU quota, as processor time per wall time.
[[nodiscard]] double control_group_cores(const std::filesystem::path& root = "/");

}  // namespace ninefold
