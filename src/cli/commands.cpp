#include "cli/commands.hpp"

#include <cerrno>
#include <cstdio>
#include <system_error>

#include <fmt/format.h>
#include "case/units.hpp"
#include "core/atomic_file.hpp"
#include "core/text.hpp"
#include "drivers/check.hpp"
#include "drivers/options.hpp"
#include "drivers/report.hpp"
#include "drivers/tune.hpp"
#include "elements/element.hpp"
#include "files/report/tuning_page.hpp"

namespace ninefold {
namespace {

ElementType as_asked(ElementType type, const NewOptions& options) {
  if (!options.count.empty()) {
    const auto [least, most] = std::ranges::minmax(options.count);
    if (least < 1 || most > max_cells / least) {
      throw InputError(
          "--count",
          fmt::format("an array has 1 to {} cells. Give those along x and y, as in --count 8 8.",
                      max_cells));
    }
    type.starter.count = {options.count.front(), options.count.back()};
  }
  if (options.frequency.empty()) return type;
  constexpr double least_hz = 1e6, most_hz = 1e12;
  const std::optional<double> hertz = parse_quantity(options.frequency, "Hz");
  if (!hertz || *hertz < least_hz || *hertz > most_hz) {
    throw InputError("--frequency", in_quotes(options.frequency) +
                                        " is no frequency from 1 MHz to 1 THz. Give it with its "
                                        "unit, as in 2.45GHz, or in hertz.");
  }
  return designed_for(std::move(type), *hertz);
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

  const std::string text = (options.json ? check_json : check_text)(input, structure, report);
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write the report");
  }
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

void new_command(const std::string& type, const std::filesystem::path& folder,
                 const NewOptions& options) {
  const auto types = element_types();
  const auto chosen = std::ranges::find(types, lower_case(type), &ElementType::name);
  if (chosen == types.end()) {
    throw InputError("", fmt::format("there is no element {}.{} Choose {}.", in_quotes(type),
                                     suggestion(type, element_names()), listed(element_names())));
  }
  const std::string text = starter_case(as_asked(*chosen, options));
  const std::filesystem::path path = folder / "case.toml";
  std::error_code error;
  if (std::filesystem::exists(std::filesystem::symlink_status(path, error))) {
    throw InputError(path.string(), "this file exists. Choose another folder, or remove the file.");
  }
  std::filesystem::create_directories(folder, error);
  if (error) {
    throw InputError(folder.string(), fmt::format("the folder cannot be made ({}). Choose another.",
                                                  error.message()));
  }
  write_file(path, text);
  fmt::print(stderr, "Wrote {0}. Solve it with: ninefold run {0}\n", path.string());
}

void report_command(const std::filesystem::path& results, int threads, Observer& observer) {
  const ThreadScope scope(threads);
  observer.note("The report is " + write_report(results, observer).string());
}

}  // namespace ninefold
