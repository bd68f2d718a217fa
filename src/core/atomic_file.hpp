#pragma once

#include <cstdio>
#include <filesystem>
#include <string_view>

namespace ninefold {

/// A file that appears whole or not at all. The bytes go to a hidden file beside it, which `commit`
/// renames and the destructor otherwise removes. Every failure throws std::system_error, naming the
/// file and the cause.
class AtomicFile {
 public:
  explicit AtomicFile(std::filesystem::path path);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  void write(std::string_view bytes);
  void commit();

 private:
  std::filesystem::path path_, partial_;
  std::FILE* stream_ = nullptr;
};

/// Writes a whole AtomicFile.
void write_file(const std::filesystem::path& path, std::string_view bytes);

/// Waits until a file that was written by other means is on the disk.
void flush_to_disk(const std::filesystem::path& path);

}  // namespace ninefold
