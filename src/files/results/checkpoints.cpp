#include "files/results/checkpoints.hpp"

#include <fmt/format.h>

#include <span>

#include "core/progress.hpp"
#include "files/results/results.hpp"
#include "ninefold/version.hpp"

namespace ninefold {
namespace fs = std::filesystem;

std::string fingerprint(const Case& input, const Structure& structure,
                        const SolverOptions& solver) {
  std::string digests = fmt::format("{} {} {} {}", version(), results_format_version,
                                    name_of(solver.method), solver.tolerance);
  const std::hash<std::string_view> hash;
  const auto add = [&](const auto& values) {  // a string or a vector of plain numbers
    digests += fmt::format(" {}", hash({reinterpret_cast<const char*>(values.data()),
                                        std::span(values).size_bytes()}));
  };
  add(input.text);
  for (const auto& [name, bytes] : input.files.contents()) {
    add(name);
    add(bytes);
  }
  for (const Component& component : structure.components) {
    add(component.mesh.vertices);
    add(component.mesh.triangles);
    add(component.basis.functions);
    add(component.basis.links);
    for (const Sheet& sheet : component.basis.sheets) {
      add(std::vector{sheet.medium});
      add(sheet.electric);
      add(sheet.magnetic);
    }
  }
  return fmt::format("{:016x}", hash(digests));
}

std::string Checkpoints::open(Index count, Observer& observer) const {
  std::string whole(count, 0);
  if (fs::exists(folder_.parent_path()) && !fs::is_empty(folder_.parent_path()) &&
      !fs::exists(folder_)) {
    observer.note(
        "The case, its files, the options or ninefold have changed since the unfinished run in "
        "this folder: starting afresh.");
  }
  fs::create_directories(folder_);
  Progress progress(observer, "Checking saved frequencies", count);
  for (Index index = 0; index < count; ++index) {
    if (!fs::exists(file(index))) continue;
    if (h5::is_whole(file(index))) {
      whole[index] = 1;
    } else {
      observer.note(fmt::format("The saved frequency in {} is damaged: solving it again.",
                                file(index).string()));
      fs::remove(file(index));
    }
    progress.advance(1);
  }
  progress.finish();
  if (const Index found = std::ranges::count(whole, 1); found > 0) {
    observer.note(
        fmt::format("Resuming: {} solved already.",
                    found == 1 ? "1 frequency is" : fmt::format("{} frequencies are", found)));
  }
  return whole;
}

double Checkpoints::bytes() const {
  double total = 0;
  std::error_code missing;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder_, missing)) {
    if (entry.is_regular_file()) total += static_cast<double>(entry.file_size());
  }
  return total;
}

}  // namespace ninefold
