#pragma once

#include <string>
#include <string_view>

/// What OpenBLAS needs beyond the calls of BLAS. With another BLAS all of this does nothing.
namespace ninefold {

/// OpenBLAS's pthread build ignores OpenMP, and has one thread count for the whole process. While
/// any of these objects live, that count is the least of theirs; afterwards it is as it was.
class BlasThreadLimit {
 public:
  /// With `may_raise`, the count can also exceed the one that the user or the host program set.
  explicit BlasThreadLimit(int threads, bool may_raise = false);
  BlasThreadLimit(const BlasThreadLimit&) = delete;
  BlasThreadLimit& operator=(const BlasThreadLimit&) = delete;
  ~BlasThreadLimit();

 private:
  int threads_;
};

/// Ends the threads that the pthread build starts as it is loaded. No other thread may be in BLAS.
void end_blas_threads();

/// The vector instructions of an x86 processor that matter to BLAS, rising.
enum class VectorSet { older, avx, avx2, avx512 };

/// A warning with its remedy if OpenBLAS's kernels, named after the processor `core`, use less than
/// `offered`. Empty otherwise, and for a name that is not known. `switchable` is a DYNAMIC_ARCH
/// build, which holds the kernels of all processors.
[[nodiscard]] std::string slow_blas_warning(std::string_view core, VectorSet offered,
                                            bool switchable);

/// The same for this process's BLAS and processor.
[[nodiscard]] std::string slow_blas_warning();

}  // namespace ninefold
