#include "core/fft.hpp"

#include <fftw3.h>

#include <algorithm>
#include <mutex>
#include <span>

#include "core/parallel.hpp"

namespace ninefold {
namespace {

/// FFTW's planner is not thread-safe.
std::mutex& planner_lock() {
  static std::mutex lock;
  return lock;
}

/// FFTW's functions for one precision.
template <class Real>
struct Fftw;
template <>
struct Fftw<double> {
  using Plan = fftw_plan;
  using Number = fftw_complex;
  static constexpr auto plan = fftw_plan_guru_dft;
  static constexpr auto execute = fftw_execute_dft;
  static constexpr auto destroy = fftw_destroy_plan;
};
template <>
struct Fftw<float> {
  using Plan = fftwf_plan;
  using Number = fftwf_complex;
  static constexpr auto plan = fftwf_plan_guru_dft;
  static constexpr auto execute = fftwf_execute_dft;
  static constexpr auto destroy = fftwf_destroy_plan;
};

template <class Real>
auto* to_fftw(std::complex<Real>* data) {
  return reinterpret_cast<typename Fftw<Real>::Number*>(data);
}

template <class Real>
void execute(const std::shared_ptr<void>& plan, std::complex<Real>* data) {
  Fftw<Real>::execute(static_cast<typename Fftw<Real>::Plan>(plan.get()), to_fftw(data),
                      to_fftw(data));
}

template <class T>
std::unique_ptr<T, decltype(&fftw_free)> make_buffer(Index size) {
  void* memory = fftw_malloc(size * sizeof(T));
  if (memory == nullptr) throw std::bad_alloc();
  return {static_cast<T*>(memory), fftw_free};
}

/// to = scale from, or to += scale from.
template <class From, class To>
void convert(const std::complex<From>* from, Index count, From scale, bool add,
             std::complex<To>* to) {
  const auto* source = reinterpret_cast<const From*>(from);
  auto* target = reinterpret_cast<To*>(to);
  if (add) {
#pragma omp simd
    for (Index i = 0; i < 2 * count; ++i) target[i] += static_cast<To>(scale * source[i]);
    return;
  }
#pragma omp simd
  for (Index i = 0; i < 2 * count; ++i) target[i] = static_cast<To>(scale * source[i]);
}

/// The points' vectors lie far apart, so the processor cannot guess which tile comes next.
template <class T>
void prefetch(const std::vector<T*>& points, Index point, Index first, Index count) {
  constexpr Index ahead = 12;
  if (point + ahead >= std::ssize(points) || !points[point + ahead]) return;
  const auto* tile = reinterpret_cast<const char*>(points[point + ahead] + first);
  for (std::size_t byte = 0; byte < count * sizeof(T); byte += 64) __builtin_prefetch(tile + byte);
}

/// Coprime factors, with small ones merged up to a size for which FFTW has straight code.
std::vector<int> coprime_factors(int size) {
  constexpr int straight = 16;
  std::vector<int> factors;
  for (int prime = 2; size > 1; ++prime) {
    int power = 1;
    for (; size % prime == 0; size /= prime) power *= prime;
    if (power == 1) continue;
    if (!factors.empty() && factors.back() * power <= straight) {
      factors.back() *= power;
    } else {
      factors.push_back(power);
    }
  }
  return factors;
}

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

template <class Real>
GridFft<Real>::GridFft(int nx, int ny, FftSign sign)
    : nx_(nx),
      ny_(ny),
      tile_(std::clamp<Index>(100000 / (nx_ * ny_) / 8 * 8, 8, 32) * sizeof(double) / sizeof(Real)),
      x_(make_axis(nx, tile_, tile_, sign)),
      y_(make_axis(ny, row_stride(), nx_ * tile_, sign)) {}

/// Good and Thomas: with its points reordered, a transform is one over a grid of coprime factors,
/// with no twiddle factors between them. FFTW then works in place, on many transforms at once.
template <class Real>
auto GridFft<Real>::make_axis(int size, Index stride, Index count, FftSign sign) const -> Axis {
  Axis axis{std::vector<Index>(size), std::vector<Index>(size)};
  std::vector<fftw_iodim> factors;
  for (const int factor : coprime_factors(size)) {
    factors.push_back({factor, static_cast<int>(stride), static_cast<int>(stride)});
    for (int i = 0; i < size; ++i) {
      int digit = 0;
      while ((i - digit * (size / factor)) % factor != 0) ++digit;
      axis.in[i] += digit * stride;
      // The sign `plus` is `minus` read backwards, for which FFTW's estimated plans are faster.
      axis.out[i] += wrapped(sign == FftSign::minus ? i : -i, factor) * stride;
    }
    stride *= factor;
  }
  const auto buffer = make_buffer<Scalar>(row_stride() * ny_);
  const fftw_iodim many{static_cast<int>(count), 1, 1};
  const auto destroy = [](typename Fftw<Real>::Plan done) {
    const std::scoped_lock lock(planner_lock());
    Fftw<Real>::destroy(done);
  };
  const std::scoped_lock lock(planner_lock());
  axis.plan.reset(
      Fftw<Real>::plan(std::ssize(factors), factors.data(), 1, &many, to_fftw(buffer.get()),
                       to_fftw(buffer.get()), FFTW_FORWARD, FFTW_ESTIMATE | FFTW_NO_BUFFERING),
      destroy);
  return axis;
}

template <class Real>
template <class To>
void GridFft<Real>::operator()(const std::vector<const Scalar*>& from, const std::vector<To*>& to,
                               Index length, Real scale, bool add) const {
  const auto rows_in_use = [&](const auto& pointers) {
    std::vector<Index> rows;
    for (Index y = 0; y < ny_; ++y) {
      const auto row = std::span(pointers).subspan(y * nx_, nx_);
      if (std::ranges::any_of(row, [](auto* p) { return p != nullptr; })) rows.push_back(y);
    }
    return rows;
  };
  // The pass along x goes first or last, whichever lets it skip more rows.
  const std::vector<Index> given = rows_in_use(from), wanted = rows_in_use(to);
  const bool x_first = given.size() <= wanted.size();

  parallel_ranges(length, 16 * tile_, [&](Index begin, Index end) {
    const auto buffer = make_buffer<Scalar>(row_stride() * ny_);
    const auto along_x = [&](Index row) {
      if (nx_ > 1) execute(x_.plan, buffer.get() + row);
    };
    for (Index first = begin; first < end; first += tile_) {
      const Index count = std::min(tile_, end - first);
      for (Index y = 0; y < ny_; ++y) {
        for (Index x = 0; x < nx_; ++x) {
          const Scalar* source = from[x + nx_ * y];
          prefetch(from, x + nx_ * y, first, count);
          const Index copied = source ? count : 0;
          Scalar* target = buffer.get() + x_.in[x] + y_.in[y];
          if (source) convert(source + first, count, Real{1}, false, target);
          std::fill_n(target + copied, tile_ - copied, 0);
        }
        if (x_first && std::ranges::binary_search(given, y)) along_x(y_.in[y]);
      }
      if (ny_ > 1) execute(y_.plan, buffer.get());
      for (const Index y : wanted) {
        if (!x_first) along_x(y_.out[y]);
        for (Index x = 0; x < nx_; ++x) {
          prefetch(to, x + nx_ * y, first, count);
          if (To* target = to[x + nx_ * y])
            convert(buffer.get() + x_.out[x] + y_.out[y], count, scale, add, target + first);
        }
      }
    }
  });
}

using Single = std::complex<float>;
template class GridFft<float>;
template class GridFft<double>;
template void GridFft<double>::operator()(const std::vector<const Complex*>&,
                                          const std::vector<Complex*>&, Index, double, bool) const;
template void GridFft<double>::operator()(const std::vector<const Complex*>&,
                                          const std::vector<Single*>&, Index, double, bool) const;
template void GridFft<float>::operator()(const std::vector<const Single*>&,
                                         const std::vector<Single*>&, Index, float, bool) const;

}  // namespace ninefold
