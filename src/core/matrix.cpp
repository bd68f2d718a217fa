#include "core/matrix.hpp"

#include <sys/mman.h>

#include <cstdint>
#include <new>

namespace ninefold {

void* allocate_zeroed(std::size_t bytes) {
  // Some BLAS kernels read a little past the last entry.
  constexpr std::size_t slack = 64;
  auto* memory = static_cast<char*>(std::calloc(bytes + slack, 1));
  if (memory == nullptr) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  constexpr std::size_t huge_page = std::size_t{2} << 20;
  if (bytes >= 2 * huge_page) {
    const std::size_t lead = huge_page - reinterpret_cast<std::uintptr_t>(memory) % huge_page;
    madvise(memory + lead, (bytes - lead) / huge_page * huge_page, MADV_HUGEPAGE);
  }
#endif
  return memory;
}

}  // namespace ninefold
