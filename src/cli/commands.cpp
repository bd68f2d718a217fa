#include "cli/commands.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <cstdio>
#include <system_error>

#include "core/atomic_file.hpp"
#include "core/text.hpp"
#include "drivers/check.hpp"
#include "drivers/options.hpp"
#include "drivers/report.hpp"
#include "drivers/tune.hpp"
#include "files/formats/case_schema.hpp"
#include "files/report/tuning_page.hpp"

namespace ninefold {
namespace {

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot write the report");
}

/// NAME_tuned.toml, or with a number if that holds something else.
std::filesystem::path tuned_path(const std::filesystem::path& case_file, const std::string& text) {
  for (int number = 1;; ++number) {
    std::filesystem::path path =
        case_file.parent_path() / fmt::format("{}_tuned{}.toml", case_file.stem().string(),
                                              number == 1 ? "" : std::to_string(number));
    std::error_code error;
    if (!std::filesystem::exists(std::filesystem::symlink_status(path, error))) return path;
    if (std::filesystem::file_size(path, error) == text.size() &&
        read_file(path, path, text.size()) == text)
      return path;
  }
}

}  // namespace

void check_command(const std::filesystem::path& case_file, const CheckOptions& options,
                   Observer& observer) {
  // This also keeps a slip from overwriting the case or a mesh.
  if (!options.preview.empty() && lower_case(options.preview.extension().native()) != ".vtu") {
    throw InputError("--preview", in_quotes(options.preview.native()) +
                                      " is not the name of a VTU file. End it with .vtu.");
  }
  const ThreadScope threads(options.run.threads);
  Case input = read_case(case_file, observer);
  apply_options(options.run, input, observer);
  const auto [structure, report] = check_case(input, observer);

  print((options.json ? check_json : check_text)(input, structure, report));
  if (!report.refusal.empty()) throw InputError("", report.refusal);
  note_slow_blas(observer);
  if (!options.preview.empty()) preview(structure, options.preview, input.name);
}

void tune_command(const std::filesystem::path& case_file, RunOptions options, Observer& observer) {
  if (options.out.empty())
    options.out = case_file.parent_path() / (case_file.stem().string() + "_tuning");
  const Tuning tuning = tune(read_case(case_file, observer), options, observer);
  const std::string best = describe(tuning.request, tuning.trials[tuning.best]),
                    page = (options.out / tuning_file_name).string();
  if (tuning.request.is_sweep)
    return observer.note(fmt::format("The best, {}. For all runs together, open {}", best, page));
  const std::filesystem::path path = tuned_path(case_file, tuning.text);
  write_file(path, tuning.text);
  observer.note(fmt::format("The best, {}. It is in {}; for all runs together, open {}", best,
                            path.string(), page));
  if (tuning.meets_goal()) return;
  throw AccuracyError(
      fmt::format("{}: the goal was missed in {}. Widen the limits, vary other parameters, narrow "
                  "the band, or raise most_runs.",
                  case_file.string(), counted(std::ssize(tuning.trials), "run")));
}

void schema_command() { print(case_schema()); }

void report_command(const std::filesystem::path& results, int threads, Observer& observer) {
  const ThreadScope scope(threads);
  observer.note("The report is " + write_report(results, observer).string());
}

}  // namespace ninefold
