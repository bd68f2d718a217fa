#include "core/control_group.hpp"

#include <algorithm>
#include <fstream>
#include <limits>
#include <string>

namespace ninefold {
namespace {

namespace fs = std::filesystem;

constexpr double unlimited = std::numeric_limits<double>::infinity();

/// The least of `limit_of(folder)` over this process's groups for `controller`, and their parents.
double least_limit(const fs::path& root, const std::string& controller, const auto& limit_of) {
  double least = unlimited;
  std::ifstream in(root / "proc/self/cgroup");
  // A line is "number:controllers:path"; that of v2 names no controller.
  for (std::string number, controllers, path; std::getline(in, number, ':') &&
                                              std::getline(in, controllers, ':') &&
                                              std::getline(in, path);) {
    const bool unified = controllers.empty();
    if (!unified && ("," + controllers + ",").find("," + controller + ",") == std::string::npos)
      continue;
    const fs::path mount = root / "sys/fs/cgroup" / (unified ? "" : controller);
    for (fs::path group = fs::path(path).relative_path();; group = group.parent_path()) {
      // Where there is no limit, the file is missing or holds "max" or -1.
      if (const double limit = limit_of(mount / group); limit > 0) least = std::min(least, limit);
      if (group.empty()) break;
    }
  }
  return least;
}

}  // namespace

double control_group_memory_bytes(const fs::path& root) {
  return least_limit(root, "memory", [](const fs::path& group) {
    double bytes = 0;
    std::ifstream(group / "memory.max") >> bytes;
    std::ifstream(group / "memory.limit_in_bytes") >> bytes;
    return bytes;
  });
}

double control_group_cores(const fs::path& root) {
  return least_limit(root, "cpu", [](const fs::path& group) {
    double quota = 0, period = 1;
    std::ifstream(group / "cpu.max") >> quota >> period;
    std::ifstream(group / "cpu.cfs_quota_us") >> quota;
    std::ifstream(group / "cpu.cfs_period_us") >> period;
    return quota / period;
  });
}

}  // namespace ninefold
