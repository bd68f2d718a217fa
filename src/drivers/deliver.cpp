#include "drivers/deliver.hpp"

#include <fmt/format.h>

#include "core/atomic_file.hpp"
#include "core/format.hpp"
#include "core/text.hpp"
#include "drivers/report.hpp"
#include "files/formats/current_files.hpp"
#include "files/formats/pattern_files.hpp"
#include "files/formats/tables.hpp"
#include "files/formats/touchstone.hpp"
#include "files/report/page.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {

namespace fs = std::filesystem;

void protect_inputs(const fs::path& input_file, const Files& files, const fs::path& out) {
  for (const auto& [name, bytes] : files.contents()) {
    for (const std::string_view table : table_names) {
      if (std::error_code error;
          !fs::equivalent(input_file.parent_path() / name, out / table, error))
        continue;
      throw InputError(
          input_file.string(),
          fmt::format("the results would replace {}, which this file reads. Rename it, or give "
                      "another folder with --out.",
                      in_quotes(name)));
    }
  }
}

void deliver(const OutputFolder& folder, const Request& request, double spare_bytes, Effort effort,
             const Stopwatch& command, Observer& observer) {
  const Stopwatch writing;
  const fs::path staging = folder.work().staging();
  const Results results(staging, spare_bytes);
  for (const auto& [kind, wanted] :
       {std::pair('s', true), {'z', request.z_matrix}, {'y', request.y_matrix}}) {
    if (wanted && !results.structure().ports.empty())
      write_touchstone(results, kind, staging, observer);
  }
  write_tables(results, request, staging, observer);
  if (!request.far_field.formats.empty())
    write_pattern_files(results, request.far_field.formats, staging, observer);
  write_current_files(results, request, staging, observer);
  const std::string plots = report_plots(results, observer);

  std::vector<std::string> files = folder.staged_files();
  files.emplace_back(report_file_name);
  files.emplace_back(summary_file_name);
  effort.write_seconds += writing.seconds();
  effort.total_seconds = command.seconds();
  const std::string summary = summary_json(results, effort, files);
  write_report_page(staging / report_file_name, plots, summary);
  write_file(staging / summary_file_name, summary);
  folder.publish();
  observer.note(fmt::format("Done in {}. The results are in {}; for the plots, open {}",
                            format_duration(command.seconds()), folder.path().string(),
                            (folder.path() / report_file_name).string()));
}

}  // namespace ninefold
