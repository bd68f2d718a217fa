#pragma once

#include <filesystem>
#include <map>

#include "core/types.hpp"

namespace ninefold {

/// The batches of ports that are solved of a frequency which is not, a file each. They stand in a
/// folder beside the file that the frequency will have.
class SavedPorts {
 public:
  explicit SavedPorts(std::filesystem::path frequency_file)
      : folder_(std::move(frequency_file.replace_extension(".ports"))) {}

  /// Modes are not unique, so all batches have those of this file.
  [[nodiscard]] std::filesystem::path modes_file() const { return folder_ / "modes.h5"; }
  [[nodiscard]] std::filesystem::path file(Index first, Index count) const;

  /// Makes the folder and removes what is damaged, with all batches if the modes are.
  void open() const;
  /// The count of each batch, by its first port. Its file has their mirror images too.
  [[nodiscard]] std::map<Index, Index> batches() const;
  void remove() const { std::filesystem::remove_all(folder_); }

 private:
  std::filesystem::path folder_;
};

}  // namespace ninefold
