#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace ninefold {

/// The bytes of a regular file. Throws InputError, starting with `where`, if it is missing, cannot
/// be read or is longer than `max_bytes`.
[[nodiscard]] std::string read_file(const std::filesystem::path& path, const std::string& where,
                                    std::size_t max_bytes);

/// The files that a case names. Each is read once and remembered under the name that the case gives
/// it, so that a case can be stored whole and read again without its folder.
class Files {
 public:
  /// Serves only what is supplied, and never touches the disk.
  Files() = default;
  /// Reads from `folder` what has not been supplied.
  explicit Files(std::filesystem::path folder) : folder_(std::move(folder)) {}

  void supply(const std::string& name, std::string bytes) { contents_[name] = std::move(bytes); }

  /// The bytes of a file; throws as `read_file` does. Backslashes may separate folders.
  [[nodiscard]] const std::string& read(const std::string& name, const std::string& where,
                                        std::size_t max_bytes);

  /// The first of `names` that is there, or else the first, for a file that another file names.
  /// Throws InputError if it is outside the folder, also by way of a link.
  [[nodiscard]] std::string find_inside(const std::vector<std::string>& names,
                                        const std::string& where) const;

  /// The bytes of all that was supplied or read, by name.
  [[nodiscard]] const std::map<std::string, std::string>& contents() const { return contents_; }

 private:
  std::optional<std::filesystem::path> folder_;
  std::map<std::string, std::string> contents_;
};

}  // namespace ninefold
