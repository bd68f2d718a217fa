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
  struct Axis {
    std::vector<Index> in, out;  ///< the position in the buffer of each point, and of its result
    std::shared_ptr<void> plan;  ///< FFTW's
  };

  [[nodiscard]] Index row_stride() const { return (nx_ + 1) * tile_; }
  [[nodiscard]] Axis make_axis(int size, Index stride, Index count, FftSign sign) const;

  Index nx_, ny_, tile_;
  Axis x_, y_;
};

}  // namespace ninefold
