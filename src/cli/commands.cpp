#include "cli/commands.hpp"

#include <cerrno>
#include <cstdio>
#include <system_error>

#include <fmt/format.h>
#include "core/atomic_file.hpp"
#include "core/text.hpp"
#include "drivers/check.hpp"
#include "drivers/options.hpp"
#include "drivers/report.hpp"
#include "elements/element.hpp"

namespace ninefold {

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

void new_command(const std::string& type, const std::filesystem::path& folder) {
  const auto types = element_types();
  const auto chosen = std::ranges::find(types, lower_case(type), &ElementType::name);
  if (chosen == types.end()) {
    throw InputError("", fmt::format("there is no element {}.{} Choose {}.", in_quotes(type),
                                     suggestion(type, element_names()), listed(element_names())));
  }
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
  write_file(path, starter_case(*chosen));
  fmt::print(stderr, "Wrote {0}. Solve it with: ninefold run {0}\n", path.string());
}

void report_command(const std::filesystem::path& results, int threads, Observer& observer) {
  const ThreadScope scope(threads);
  observer.note("The report is " + write_report(results, observer).string());
}

}  // namespace ninefold
