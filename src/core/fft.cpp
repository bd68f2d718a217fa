#include "core/fft.hpp"

#include <fftw3.h>

#include <algorithm>
#include <mutex>
#include <vector>

#include "core/parallel.hpp"

namespace ninefold {
namespace {

/// FFTW's planner is not thread-safe.
std::mutex& planner_lock() {
  static std::mutex lock;
  return lock;
}

using Buffer = std::unique_ptr<Complex, decltype(&fftw_free)>;

Buffer make_buffer(Index size) {
  Buffer buffer(reinterpret_cast<Complex*>(fftw_alloc_complex(size)), fftw_free);
  if (!buffer) throw std::bad_alloc();
  return buffer;
}

fftw_complex* to_fftw(Complex* data) { return reinterpret_cast<fftw_complex*>(data); }

}  // namespace

int fast_fft_size(int size) {
  for (;; ++size) {
    int rest = size;
    for (const int prime : {2, 3, 5, 7}) {
      while (rest > 0 && rest % prime == 0) rest /= prime;
    }
    if (rest == 1) return size;
  }
}

void GridFft::DestroyPlan::operator()(fftw_plan_s* plan) const {
  const std::scoped_lock lock(planner_lock());
  fftw_destroy_plan(plan);
}

GridFft::GridFft(int nx, int ny, Sign sign)
    : nx_(nx), ny_(ny), tile_(std::clamp<Index>(32768 / (nx_ * ny_) / 8 * 8, 8, 32)) {
  const Buffer buffer = make_buffer(row_stride() * ny_);
  const auto plan = [&](int size, Index count, Index stride) {
    const std::scoped_lock lock(planner_lock());
    return fftw_plan_many_dft(1, &size, count, to_fftw(buffer.get()), nullptr, stride, 1,
                              to_fftw(buffer.get()), nullptr, stride, 1,
                              sign == Sign::minus ? FFTW_FORWARD : FFTW_BACKWARD, FFTW_ESTIMATE);
  };
  along_x_.reset(plan(nx, tile_, tile_));
  along_y_.reset(plan(ny, nx_ * tile_, row_stride()));
}

void GridFft::operator()(std::span<const Complex* const> from, std::span<Complex* const> to,
                         Index length, double scale, bool add) const {
  const auto rows_in_use = [&](auto pointers) {
    std::vector<Index> rows;
    for (Index y = 0; y < ny_; ++y) {
      const auto row = pointers.subspan(y * nx_, nx_);
      if (std::ranges::any_of(row, [](auto* p) { return p != nullptr; })) rows.push_back(y);
    }
    return rows;
  };
  // The pass along x goes first or last, whichever lets it skip more rows.
  const std::vector<Index> given = rows_in_use(from), wanted = rows_in_use(to);
  const bool x_first = given.size() <= wanted.size();

  parallel_ranges(length, 16 * tile_, [&](Index begin, Index end) {
    const Buffer buffer = make_buffer(row_stride() * ny_);
    const auto at = [&](Index x, Index y) { return buffer.get() + y * row_stride() + x * tile_; };
    const auto along_x = [&](Index y) {
      if (nx_ > 1) fftw_execute_dft(along_x_.get(), to_fftw(at(0, y)), to_fftw(at(0, y)));
    };
    for (Index first = begin; first < end; first += tile_) {
      const Index count = std::min(tile_, end - first);
      for (Index y = 0; y < ny_; ++y) {
        for (Index x = 0; x < nx_; ++x) {
          const Complex* source = from[x + nx_ * y];
          const Index copied = source ? count : 0;
          if (source) std::copy_n(source + first, count, at(x, y));
          std::fill_n(at(x, y) + copied, tile_ - copied, 0);
        }
        if (x_first && std::ranges::binary_search(given, y)) along_x(y);
      }
      if (ny_ > 1) fftw_execute_dft(along_y_.get(), to_fftw(at(0, 0)), to_fftw(at(0, 0)));
      for (const Index y : wanted) {
        if (!x_first) along_x(y);
        for (Index x = 0; x < nx_; ++x) {
          Complex* target = to[x + nx_ * y];
          if (!target) continue;
          const Complex* result = at(x, y);
          for (Index i = 0; i < count; ++i) {
            target[first + i] = add ? target[first + i] + scale * result[i] : scale * result[i];
          }
        }
      }
    }
  });
}

}  // namespace ninefold
