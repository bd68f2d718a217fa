#include "cli/new_command.hpp"

#include <fmt/format.h>

#include <cstdio>

#include "core/atomic_file.hpp"
#include "core/text.hpp"
#include "elements/starter_case.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {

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

}  // namespace ninefold
