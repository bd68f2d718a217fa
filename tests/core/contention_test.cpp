#include "core/contention.hpp"

#include <gtest/gtest.h>
#include <sched.h>

#include <cstdlib>
#include <filesystem>

#include "core/machine.hpp"

// What it gains is measured in bench/sharing_bench.py. Each test has a process of its own, for the
// sake of its environment.
namespace ninefold {
namespace {

long thread_total() {
  return std::distance(std::filesystem::directory_iterator("/proc/self/task"), {});
}

/// Keeps the core busy until the condition holds. Ten seconds are only a guard against hanging.
bool comes_true(const auto& condition) {
  const auto end = std::chrono::steady_clock::now() + std::chrono::seconds(10);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > end) return false;
  }
  return true;
}

bool holds_a_team_while_threads_queue() {
  unsetenv("OMP_WAIT_POLICY");
  unsetenv("GOMP_SPINCOUNT");
  const long before = thread_total(), cores = allowed_cores();
  {
    const std::jthread watch = watch_for_contention();
    cpu_set_t one_core{};
    CPU_SET(sched_getcpu(), &one_core);
    sched_setaffinity(0, sizeof one_core, &one_core);
    const std::jthread rival([](const std::stop_token& stop) {
      while (!stop.stop_requested()) continue;
    });
    if (!comes_true([&] { return thread_total() == before + 2 + cores; })) return false;
  }
  return comes_true([&] { return thread_total() == before; });
}

bool starts_nothing_with(const char* name, const char* value) {
  unsetenv("OMP_WAIT_POLICY");
  setenv(name, value, 1);
  return !watch_for_contention().joinable();
}

TEST(Contention, HoldsAnIdleTeamAndLeavesNoThread) {
  testing::GTEST_FLAG(death_test_style) = "threadsafe";
  EXPECT_EXIT(_Exit(holds_a_team_while_threads_queue() ? 0 : 1), testing::ExitedWithCode(0), "");
}

TEST(Contention, RespectsTheUsersWayOfWaiting) {
  testing::GTEST_FLAG(death_test_style) = "threadsafe";
  EXPECT_EXIT(_Exit(starts_nothing_with("OMP_WAIT_POLICY", "active") ? 0 : 1),
              testing::ExitedWithCode(0), "");
  EXPECT_EXIT(_Exit(starts_nothing_with("GOMP_SPINCOUNT", "9") ? 0 : 1), testing::ExitedWithCode(0),
              "");
}

}  // namespace
}  // namespace ninefold
