#include "cli/report_command.hpp"

#include "drivers/options.hpp"
#include "drivers/report.hpp"

namespace ninefold {

void report_command(const std::filesystem::path& results, int threads, Observer& observer) {
  const ThreadScope scope(threads);
  observer.note("The report is " + write_report(results, observer).string());
}

}  // namespace ninefold
