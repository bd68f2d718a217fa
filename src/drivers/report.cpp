#include "drivers/report.hpp"

#include <fstream>
#include <nlohmann/json.hpp>

#include "drivers/plan.hpp"
#include "files/formats/summary.hpp"
#include "files/report/page.hpp"
#include "files/report/plot_data.hpp"
#include "files/results/output_folder.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;

template <class Read>
Request read_stored(const StoredInput& input, const Read& read) {
  Files files;
  for (const auto& [name, bytes] : input.files) files.supply(name, bytes);
  return read(Table::parse(input.text, input.name), files);
}

/// The request that the results answer, with the frequencies of their run.
Request stored_request(const Results& results) {
  Observer silent;  // its warnings are among those of the results
  Request request = read_stored(results.case_input(), [&](const Table& root, Files& files) {
    return read_request(root, files, silent);
  });
  if (results.is_post()) {
    Frequencies frequencies = std::move(request.frequencies);
    request = read_stored(results.post_input(), [&](const Table& root, Files& files) {
      return read_post_request(root, files, {.angles = results.request().angles}, silent);
    });
    request.frequencies = std::move(frequencies);
  }
  add_default_excitation(request, std::ssize(results.structure().ports),
                         results.run().default_is_steered);
  if (request.excitations.size() != results.request().excitation_names.size()) {
    throw InputError(results.path().string(),
                     "the file is damaged: its excitations are not those of its case. Run the case "
                     "again.");
  }
  return request;
}

/// The summary of the results, with the time and memory that only the run's own summary knows.
std::string later_summary(const Results& results, const fs::path& file, Observer& observer) {
  json summary = json::parse(summary_json(results, {}, {}));
  json earlier;
  if (std::error_code error; fs::is_regular_file(file, error))
    earlier = json::parse(std::ifstream(file), nullptr, false);
  const bool fits = earlier.is_object() && earlier["solves"] == summary["solves"];
  if (!fits) {
    observer.warning(file.string() +
                     " is missing, damaged or from another run, so the report gives no time and "
                     "memory.");
  }
  for (const char* key : {"ninefold_version", "frequencies_resumed", "peak_memory_bytes", "ranks",
                          "threads", "seconds", "files"})
    summary[key] = fits ? earlier[key] : json();
  return summary.dump();
}

}  // namespace

std::string report_plots(const Results& results, Observer& observer) {
  return plot_data(results, stored_request(results), observer);
}

fs::path write_report(const fs::path& results, Observer& observer) {
  const Results source(results);
  const fs::path folder = source.path().has_parent_path() ? source.path().parent_path() : ".";
  const OutputFolder lock(folder, "copy the results to another folder");
  fs::path file = folder / report_file_name;
  write_report_page(file, report_plots(source, observer),
                    later_summary(source, folder / summary_file_name, observer));
  return file;
}

}  // namespace ninefold
