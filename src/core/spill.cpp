#include "core/spill.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <string>
#include <system_error>

namespace ninefold {
namespace {

/// MAP_FAILED, with errno, if it cannot.
void* write_and_map(int file, std::span<const std::byte> bytes) {
  for (std::span left = bytes; !left.empty();) {
    const ssize_t written = write(file, left.data(), left.size());
    if (written < 0 && errno != EINTR) return MAP_FAILED;
    if (written > 0) left = left.subspan(written);
  }
  // A network file system may report a full disk only here.
  if (fdatasync(file) != 0) return MAP_FAILED;
  return mmap(nullptr, bytes.size(), PROT_READ, MAP_SHARED, file, 0);
}

}  // namespace

MappedCopy::MappedCopy(std::span<const std::byte> bytes, const std::filesystem::path& folder)
    : data_(MAP_FAILED), size_(bytes.size()) {
  std::string name = folder / "factors-XXXXXX";
  const int file = mkstemp(name.data());
  if (file >= 0) {
    unlink(name.c_str());
    data_ = write_and_map(file, bytes);
  }
  const int cause = errno;
  if (file >= 0) close(file);
  if (data_ == MAP_FAILED) {
    throw std::system_error(cause, std::generic_category(),
                            folder.string() +
                                ": the factors that do not fit in memory cannot be kept here. Make "
                                "room, or allow more memory");
  }
}

MappedCopy::~MappedCopy() { munmap(data_, size_); }

void MappedCopy::rest() const { madvise(data_, size_, MADV_DONTNEED); }

}  // namespace ninefold
