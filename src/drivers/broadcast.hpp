#pragma once

#include <cstring>
#include <vector>

#include "drivers/cluster.hpp"

namespace ninefold {

/// Rank 0's plain values, on every rank.
template <class T>
[[nodiscard]] std::vector<T> broadcast(Cluster& cluster, const std::vector<T>& values) {
  static_assert(std::is_trivially_copyable_v<T>);
  const std::string bytes =
      cluster.broadcast({reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)});
  std::vector<T> result(bytes.size() / sizeof(T));
  if (!result.empty()) std::memcpy(static_cast<void*>(result.data()), bytes.data(), bytes.size());
  return result;
}

}  // namespace ninefold
