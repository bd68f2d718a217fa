#include "core/contention.hpp"

#include <omp.h>

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <future>
#include <map>

namespace ninefold {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

/// The share of the time that one thread may queue before the cores count as contended.
constexpr double most_queueing = 0.2;

/// The cores that libgomp counted as it was loaded.
const int cores_at_start = omp_get_num_procs();

/// Shared by all watches, so that a series of short calls need not find the contention anew.
std::atomic<Clock::time_point> contended_until;

bool contended() { return Clock::now() < contended_until.load(); }

/// How long each thread has been ready to run but without a core. Empty if Linux does not tell.
std::map<std::string, std::chrono::nanoseconds> queueing_times() {
  std::map<std::string, std::chrono::nanoseconds> times;
  std::error_code ignored;
  for (const auto& task : std::filesystem::directory_iterator("/proc/self/task", ignored)) {
    long long running = 0, queueing = 0;
    if (std::ifstream(task.path() / "schedstat") >> running >> queueing && running > 0)
      times[task.path().filename()] = std::chrono::nanoseconds(queueing);
  }
  return times;
}

/// Returns when contention begins or ends, or on a request to stop.
void watch_while(bool contention, const std::stop_token& stop) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any alarm;
  for (auto before = queueing_times(); contended() == contention;) {
    // Longer with more threads, so that reading their times stays cheap.
    const auto interval = 20ms + std::ssize(before) * 1ms;
    if (alarm.wait_for(lock, stop, interval, [&] { return stop.stop_requested(); })) return;
    auto after = queueing_times();
    bool queued = after.empty();
    for (const auto& [thread, time] : after)
      queued = queued || time - before[thread] > most_queueing * interval;
    if (queued) contended_until = Clock::now() + 10 * interval;
    before = std::move(after);
  }
}

/// libgomp reads its waiting policy once, as it is loaded, which a library cannot precede. But it
/// spins only 100 times while it has more threads than cores (its manual, under GOMP_SPINCOUNT).
/// So this holds a team of sleeping threads, which lasts until the calling thread ends.
void hold_idle_team(const std::stop_token& stop) {
  std::packaged_task watch([&] { watch_while(true, stop); });  // no exception may leave the team
#pragma omp parallel num_threads(cores_at_start)
  if (omp_get_thread_num() == 0) watch();
  watch.get_future().get();
}

}  // namespace

std::jthread watch_for_contention() {
  if (std::getenv("OMP_WAIT_POLICY") != nullptr || std::getenv("GOMP_SPINCOUNT") != nullptr)
    return {};
  return std::jthread([](const std::stop_token& stop) {
    try {
      while (!stop.stop_requested()) {
        watch_while(false, stop);
        if (contended()) std::async(std::launch::async, hold_idle_team, stop).get();
      }
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): only speed depends on it
    }
  });
}

}  // namespace ninefold
