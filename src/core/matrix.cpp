#include "core/matrix.hpp"

#include <sys/mman.h>

#include <cstdint>
#include <new>

namespace ninefold {

void* allocate_zeroed(std::size_t bytes) {
  // Some BLAS kernels read a little past the last entry.
  constexpr std::size_t slack = 64;
  constexpr std::size_t line = 64;
  auto* const start = static_cast<char*>(std::calloc(line + bytes + slack, 1));
  if (start == nullptr) throw std::bad_alloc();
  char* const memory = start + line - reinterpret_cast<std::uintptr_t>(start) % line;
  memory[-1] = static_cast<char>(memory - start);
#ifdef MADV_HUGEPAGE
  constexpr std::size_t huge_page = std::size_t{2} << 20;
  if (bytes >= 2 * huge_page) {
    const std::size_t lead = huge_page - reinterpret_cast<std::uintptr_t>(memory) % huge_page;
    madvise(memory + lead, (bytes - lead) / huge_page * huge_page, MADV_HUGEPAGE);
  }
#endif
  return memory;
}

void free_zeroed(void* memory) {
  auto* const bytes = static_cast<char*>(memory);
  std::free(bytes - bytes[-1]);
}

}  // namespace ninefold
