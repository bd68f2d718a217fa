#include "files/results/saved_ports.hpp"

#include <fmt/format.h>

#include "core/text.hpp"
#include "files/results/stored_solution.hpp"

namespace ninefold {
namespace fs = std::filesystem;

fs::path SavedPorts::file(Index first, Index count) const {
  return folder_ / fmt::format("{}+{}.h5", first, count);
}

void SavedPorts::open() const {
  if (!h5::is_whole(modes_file())) remove();
  fs::create_directories(folder_);
  for (const auto& [first, count] : batches()) {
    const fs::path batch = file(first, count);
    if (!h5::is_whole(batch) || !h5::Group::open(batch).has(port_list_name)) fs::remove(batch);
  }
}

std::map<Index, Index> SavedPorts::batches() const {
  std::map<Index, Index> found;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_)) {
    const std::string stem = entry.path().stem().string();
    const std::size_t plus = stem.find('+');
    const auto first = parse_integer(stem.substr(0, plus)),
               count = parse_integer(stem.substr(plus + 1));
    if (first && count && entry.path() == file(*first, *count)) found[*first] = *count;
  }
  return found;
}

}  // namespace ninefold
