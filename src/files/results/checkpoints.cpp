#include "files/results/checkpoints.hpp"

#include <fmt/format.h>

#include <span>

#include "core/progress.hpp"
#include "files/results/results.hpp"
#include "ninefold/errors.hpp"
#include "ninefold/version.hpp"

namespace ninefold {
namespace {

namespace fs = std::filesystem;

/// FNV-1a, of 64 bits.
class Hash {
 public:
  /// A string or a vector of plain numbers.
  template <class Range>
  void add(const Range& values) {
    const std::size_t size = values.size();
    add_bytes(std::as_bytes(std::span(&size, 1)));
    add_bytes(std::as_bytes(std::span(values)));
  }
  [[nodiscard]] std::string text() const { return fmt::format("{:016x}", state_); }

 private:
  void add_bytes(std::span<const std::byte> bytes) {
    for (const std::byte byte : bytes)
      state_ = (state_ ^ static_cast<std::uint64_t>(byte)) * 0x100000001b3;
  }
  std::uint64_t state_ = 0xcbf29ce484222325;
};

}  // namespace

std::string fingerprint(const Case& input, const Structure& structure,
                        const SolverOptions& solver) {
  Hash hash;
  hash.add(fmt::format("{} {} {} {}", version(), results_format_version, name_of(solver.method),
                       solver.tolerance));
  hash.add(input.text);
  for (const auto& [name, bytes] : input.files.contents()) {
    hash.add(name);
    hash.add(bytes);
  }
  for (const Component& component : structure.components) {
    hash.add(component.mesh.vertices);
    hash.add(component.mesh.triangles);
    hash.add(component.basis.functions);
  }
  return hash.text();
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
  Progress progress(observer, "Checking saved frequencies", static_cast<double>(count));
  for (Index place = 0; place < count; ++place) {
    if (!fs::exists(file(place))) continue;
    try {
      h5::Group::open(file(place)).verify();
      whole[place] = 1;
    } catch (const InputError&) {
      observer.note(fmt::format("The saved frequency in {} is damaged: solving it again.",
                                file(place).string()));
      fs::remove(file(place));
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
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_, missing)) {
    if (entry.is_regular_file()) total += static_cast<double>(entry.file_size());
  }
  return total;
}

}  // namespace ninefold
