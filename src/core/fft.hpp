#pragma once

#include <memory>
#include <vector>

#include "core/types.hpp"

namespace ninefold {

/// The least size of at least `size` with no prime factor above 7.
[[nodiscard]] int fast_fft_size(int size);

enum class FftSign { minus, plus };

/// The discrete Fourier transform over a grid whose points each hold a long vector:
///   to(p, q) = scale Sum from(i, j) exp(sign 2 pi j (p i / nx + q j / ny)).
/// The vectors go through the cache a short tile at a time.
template <class Real>
class GridFft {
 public:
  using Scalar = std::complex<Real>;

  GridFft(int nx, int ny, FftSign sign);

  /// Each list has a pointer for each point, x fastest: null for zeros in `from`, and for results
  /// that are not wanted in `to`. With `add`, results are added to what is there.
  template <class To>
  void operator()(const std::vector<const Scalar*>& from, const std::vector<To*>& to, Index length,
                  Real scale = 1, bool add = false) const;

 private:
  [[nodiscard]] Index row_stride() const { return (nx_ + 1) * tile_; }

  Index nx_, ny_, tile_;
  /// -1 for the sign `plus`, which is `minus` read backwards. Some of FFTW's estimated plans for
  /// `plus` take twice as long.
  Index mirror_;
  std::shared_ptr<void> along_x_, along_y_;  ///< FFTW's plans
};

}  // namespace ninefold
