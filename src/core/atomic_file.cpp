#include "core/atomic_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <string>
#include <system_error>
#include <utility>

namespace ninefold {
namespace {

[[noreturn]] void fail(const std::filesystem::path& path, int cause) {
  throw std::system_error(cause, std::generic_category(), "cannot write " + path.string());
}

}  // namespace

AtomicFile::AtomicFile(std::filesystem::path path) : path_(std::move(path)) {
  // Renaming would replace a device or a pipe, not write to it.
  std::error_code ignored;
  const auto status = std::filesystem::status(path_, ignored);
  if (exists(status) && !is_regular_file(status)) {
    fail(path_, is_directory(status) ? EISDIR : ENOTSUP);
  }
  static std::atomic<int> serial = 0;
  do {
    partial_ = path_.parent_path() /
               (".partial-" + std::to_string(getpid()) + "-" + std::to_string(serial++));
    stream_ = std::fopen(partial_.c_str(), "wbxe");
  } while (stream_ == nullptr && errno == EEXIST);
  if (stream_ == nullptr) fail(path_, errno);
}

AtomicFile::~AtomicFile() {
  if (stream_ != nullptr) std::fclose(stream_);
  if (!partial_.empty()) std::remove(partial_.c_str());
}

void AtomicFile::write(std::string_view bytes) {
  if (bytes.empty()) return;
  if (std::fwrite(bytes.data(), 1, bytes.size(), stream_) != bytes.size()) fail(path_, errno);
}

void AtomicFile::commit() {
  if (std::fflush(stream_) != 0 || fsync(fileno(stream_)) != 0) fail(path_, errno);
  if (std::fclose(std::exchange(stream_, nullptr)) != 0) fail(path_, errno);
  if (std::rename(partial_.c_str(), path_.c_str()) != 0) fail(path_, errno);
  partial_.clear();
}

void write_file(const std::filesystem::path& path, std::string_view bytes) {
  AtomicFile file(path);
  file.write(bytes);
  file.commit();
}

void flush_to_disk(const std::filesystem::path& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) fail(path, errno);
  const int cause = fsync(descriptor) == 0 ? 0 : errno;
  close(descriptor);
  if (cause != 0) fail(path, cause);
}

}  // namespace ninefold
