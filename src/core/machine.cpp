#include "core/machine.hpp"

#include <malloc.h>
#include <omp.h>
#include <sys/resource.h>
#include <unistd.h>

#include <fstream>
#include <limits>

#include "core/control_group.hpp"
#include "core/linalg.hpp"
#include "core/progress.hpp"

namespace ninefold {
namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();

/// The entry "key: n kB" of a file of /proc, in bytes.
double proc_entry(const char* file, const std::string& key, double fallback) {
  std::ifstream in(file);
  for (std::string line; std::getline(in, line);) {
    if (line.starts_with(key + ":")) return 1024 * std::stod(line.substr(key.size() + 1));
  }
  return fallback;
}

}  // namespace

double available_memory_bytes() {
  const double physical = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  const double held = proc_entry("/proc/self/status", "RssAnon", 0);
  double bytes = proc_entry("/proc/meminfo", "MemAvailable", physical) + held;
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    const double reserved = proc_entry("/proc/self/status", "VmSize", 0) - held;
    bytes = std::min(bytes, static_cast<double>(limit.rlim_cur) - reserved);
  }
  return std::min(bytes, control_group_memory_bytes());
}

int allowed_cores() { return omp_get_num_procs(); }

void return_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

double peak_memory_bytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  // ru_maxrss carries over from the parent process, so it is only the fallback.
  return proc_entry("/proc/self/status", "VmHWM", 1024.0 * usage.ru_maxrss);
}

double measure_flop_rate(int order, int repeats) {
  Matrix a(order, order), c(order, order);
  for (Index i = 0; i < a.size(); ++i) a.data()[i] = std::polar(1.0, static_cast<double>(i));
  double least = unlimited;
  for (int repeat = 0; repeat < repeats; ++repeat) {
    const Stopwatch watch;
    multiply<Complex>(1, a, Op::none, a, Op::none, 0, c.view());
    least = std::min(least, watch.seconds());
  }
  return 8 * std::pow(order, 3) / least;
}

}  // namespace ninefold
