#pragma once

#include <array>
#include <memory>
#include <span>

#include "core/types.hpp"

struct fftw_plan_s;

namespace ninefold {

/// The least size of at least `size` with no prime factor above 7.
[[nodiscard]] int fast_fft_size(int size);

/// The discrete Fourier transform over a grid whose points each hold a long vector:
///   to(p, q) = scale Sum from(i, j) exp(sign 2 pi j (p i / nx + q j / ny)).
/// The vectors go through the cache a short tile at a time.
class GridFft {
 public:
  enum class Sign { minus, plus };

  GridFft(int nx, int ny, Sign sign);

  /// Each span has a pointer for each point, x fastest: null for zeros in `from`, and for results
  /// that are not wanted in `to`. With `add`, results are added to what is there.
  void operator()(std::span<const Complex* const> from, std::span<Complex* const> to, Index length,
                  double scale = 1, bool add = false) const;

 private:
  struct DestroyPlan {
    void operator()(fftw_plan_s* plan) const;
  };
  [[nodiscard]] Index row_stride() const { return (nx_ + 1) * tile_; }

  Index nx_, ny_, tile_;
  std::unique_ptr<fftw_plan_s, DestroyPlan> along_x_, along_y_;
};

}  // namespace ninefold
