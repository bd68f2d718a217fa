#include "cli/check_command.hpp"

#include <cerrno>
#include <cstdio>
#include <system_error>

#include "core/atomic_file.hpp"
#include "core/text.hpp"
#include "drivers/check.hpp"
#include "drivers/options.hpp"
#include "drivers/preview.hpp"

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
  apply_options(options.run, input);
  const Structure structure = build_structure(input.model, observer);
  const CheckReport report = check_case(input, structure);

  const std::string text = (options.json ? check_json : check_text)(input, structure, report);
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write the report");
  }
  if (!report.refusal.empty()) throw InputError("", report.refusal);
  note_slow_blas(observer);
  if (!options.preview.empty()) write_file(options.preview, preview_file(structure, input.name));
}

}  // namespace ninefold
