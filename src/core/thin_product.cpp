#include "core/thin_product.hpp"

#include <array>
#include <bit>
#include <cstring>

#include "core/lane_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/thin_product.cpp"
#include <hwy/foreach_target.h>
// This needs the one above.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ninefold::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

/// A product in real numbers, of which an entry of b has `Parts`. Vectors run down the columns of
/// a and c, and each real number of b is broadcast.
template <class Real, int Parts>
class ThinProduct {
 public:
  using Entry = std::conditional_t<Parts == 1, Real, std::complex<Real>>;

  ThinProduct(View<const Entry> b, Op op_b, Real alpha)
      : b_(reinterpret_cast<const Real*>(b.data)),
        depth_step_(Parts * (op_b == Op::none ? 1 : b.stride)),
        column_step_(Parts * (op_b == Op::none ? b.stride : 1)),
        alpha_(alpha) {}

  void run(View<const Real> a, Real beta, View<Real> c) const {
    // A large transposed b is read as so many streams at once.
    const bool is_scattered = depth_step_ * sizeof(Real) > 2048;
    const Index most = is_scattered ? scattered_depth : most_depth;
    const Index slabs = std::max<Index>(1, (a.cols + most - 1) / most);
    for (Index slab = 0; slab < slabs; ++slab) {
      const Index first = a.cols * slab / slabs, depth = a.cols * (slab + 1) / slabs - first;
      const Slab own{pack(a.columns(first, depth)), b_ + first * depth_step_, depth,
                     slab == 0 ? beta : 1};
      Index col = 0;
      for (; col + wide <= c.cols; col += wide) add_columns<wide>(own, col, c);
      for (; col < c.cols; ++col) add_columns<1>(own, col, c);
    }
  }

 private:
  using Tag = hn::ScalableTag<Real>;
  using V = hn::Vec<Tag>;
  static constexpr Index lanes = hn::MaxLanes(Tag());
  static constexpr int wide = 12 / Parts;  ///< columns whose sums fill twelve registers
  static constexpr Index most_depth = 256, scattered_depth = 48;

  /// Some columns of a, and the rows of op(b) that they meet.
  struct Slab {
    const Real *a, *b;
    Index depth;
    Real beta;
  };

  /// In tiles of two vectors' rows, or one at the end, each filled up with zeros.
  static const Real* pack(View<const Real> a) {
    thread_local std::vector<Real> storage;
    storage.resize(std::max<std::size_t>(storage.size(), (a.rows + lanes) * a.cols + 2 * lanes));
    void* start = storage.data();
    std::size_t space = storage.size() * sizeof(Real);
    auto* const packed = static_cast<Real*>(std::align(sizeof(V), sizeof(V), start, space));
    for (Index row = 0; row < a.rows; row += lanes) {
      const Index top = row / (2 * lanes) * 2 * lanes,
                  height = a.rows - top > lanes ? 2 * lanes : lanes;
      Real* to = packed + top * a.cols + row - top;
      for (Index col = 0; col < a.cols; ++col, to += height)
        hn::Store(load(&a(row, col), a.rows - row), Tag(), to);
    }
    return packed;
  }

  static HWY_INLINE V load(const Real* from, Index count) {
    if (count >= lanes) return hn::LoadU(Tag(), from);
    std::array<Real, lanes> some{};
    copy_few(from, count, some.data());
    return hn::LoadU(Tag(), some.data());
  }

  static HWY_INLINE void store(V values, Real* to, Index count) {
    if (count >= lanes) return hn::StoreU(values, Tag(), to);
    std::array<Real, lanes> some{};
    hn::StoreU(values, Tag(), some.data());
    copy_few(some.data(), count, to);
  }

  /// Fewer than a vector's numbers, without the call that a plain loop would be turned into.
  static HWY_INLINE void copy_few(const Real* from, Index count, Real* to) {
#pragma GCC unroll 4
    for (Index size = lanes / 2; size >= Parts; size /= 2) {
      if ((count & size) == 0) continue;
      std::memcpy(to, from, size * sizeof(Real));
      from += size;
      to += size;
    }
  }

  template <int Columns>
  void add_columns(const Slab& slab, Index col, View<Real> c) const {
    constexpr int half = std::max(1, Columns / 2);
    Index row = 0;
    for (; c.rows - row > lanes; row += 2 * lanes) {
      for (Index at = col; at < col + Columns; at += half) add_tile<2, half>(slab, row, at, c);
    }
    if (row < c.rows) add_tile<1, Columns>(slab, row, col, c);
  }

  template <int Vectors, int Columns>
  HWY_NOINLINE void add_tile(const Slab& slab, Index row, Index col, View<Real> c) const {
    constexpr Tag tag;
    V sums[Parts * Columns][Vectors];  // a std::array's constructor would lack NEON's attribute
#pragma GCC unroll 12
    for (auto& column : sums) {
      for (V& sum : column) sum = hn::Zero(tag);
    }
    const Real *a = slab.a + row * slab.depth, *b = slab.b + col * column_step_;
    const Index depth_step = depth_step_, column_step = column_step_;
    const auto add_step = [&]() HWY_ATTR {
      V left[Vectors];
#pragma GCC unroll 2
      for (int v = 0; v < Vectors; ++v) left[v] = hn::Load(tag, a + v * lanes);
#pragma GCC unroll 12
      for (int i = 0; i < Parts * Columns; ++i) {
        const V right = hn::Set(tag, b[i / Parts * column_step + i % Parts]);
#pragma GCC unroll 2
        for (int v = 0; v < Vectors; ++v) sums[i][v] = hn::MulAdd(left[v], right, sums[i][v]);
      }
      a += Vectors * lanes;
      b += depth_step;
    };
    if (row == 0) {
      // The first tile of these columns asks for those that come next, a line at each step.
      const bool is_turned = column_step == Parts;
      constexpr Index turns = std::bit_ceil(unsigned{Columns});
      const Index ahead = is_turned ? 192 / sizeof(Real) : wide * column_step;
      const Index next = is_turned ? 0 : column_step;
      for (Index i = 0; i < slab.depth; ++i) {
        __builtin_prefetch(b + ahead + (i & (turns - 1)) * next);
        add_step();
      }
    } else {
#pragma GCC unroll 2
      for (Index i = 0; i < slab.depth; ++i) add_step();
    }

    const V alpha = hn::Set(tag, alpha_), beta = hn::Set(tag, slab.beta);
#pragma GCC unroll 12
    for (int i = 0; i < Columns; ++i) {
#pragma GCC unroll 2
      for (int v = 0; v < Vectors; ++v) {
        V sum = alpha * sums[Parts * i][v];
        if constexpr (Parts == 2) {  // j (x + j y) = -y + j x
          sum = hn::MulAdd(hn::OddEven(alpha, hn::Neg(alpha)),
                           hn::Reverse2(tag, sums[Parts * i + 1][v]), sum);
        }
        Real* to = &c(row + v * lanes, col + i);
        const Index count = c.rows - row - v * lanes;
        store(slab.beta == 0 ? sum : hn::MulAdd(beta, load(to, count), sum), to, count);
      }
    }
  }

  const Real* b_;
  Index depth_step_, column_step_;  ///< in op(b), to its next row and column
  Real alpha_;
};

}  // namespace

Index thin_bytes() {
  const Index vector = hn::Lanes(hn::ScalableTag<std::uint8_t>());
  return vector < 16 ? 0 : std::min<Index>(16 * vector, 512);
}

void thin_float(double alpha, In<float> a, In<float> b, Op op, double beta, View<float> c) {
  ThinProduct<float, 1>(b, op, alpha).run(a, beta, c);
}
void thin_double(double alpha, In<double> a, In<double> b, Op op, double beta, View<double> c) {
  ThinProduct<double, 1>(b, op, alpha).run(a, beta, c);
}
void thin_single_complex(double alpha, In<SingleComplex> a, In<SingleComplex> b, Op op, double beta,
                         View<SingleComplex> c) {
  ThinProduct<float, 2>(b, op, alpha).run(as_real(a), beta, as_real(c));
}
void thin_complex(double alpha, In<Complex> a, In<Complex> b, Op op, double beta, View<Complex> c) {
  ThinProduct<double, 2>(b, op, alpha).run(as_real(a), beta, as_real(c));
}

}  // namespace ninefold::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ninefold {

HWY_EXPORT(thin_bytes);
HWY_EXPORT(thin_float);
HWY_EXPORT(thin_double);
HWY_EXPORT(thin_single_complex);
HWY_EXPORT(thin_complex);

Index thin_column_bytes() { return HWY_DYNAMIC_DISPATCH(thin_bytes)(); }

template <class T>
void multiply_thin(double alpha, In<T> a, In<T> b, Op op_b, double beta, View<T> c) {
  if constexpr (std::is_same_v<T, float>) {
    HWY_DYNAMIC_DISPATCH(thin_float)(alpha, a, b, op_b, beta, c);
  } else if constexpr (std::is_same_v<T, double>) {
    HWY_DYNAMIC_DISPATCH(thin_double)(alpha, a, b, op_b, beta, c);
  } else if constexpr (std::is_same_v<T, SingleComplex>) {
    HWY_DYNAMIC_DISPATCH(thin_single_complex)(alpha, a, b, op_b, beta, c);
  } else {
    HWY_DYNAMIC_DISPATCH(thin_complex)(alpha, a, b, op_b, beta, c);
  }
}

template void multiply_thin<float>(double, In<float>, In<float>, Op, double, View<float>);
template void multiply_thin<double>(double, In<double>, In<double>, Op, double, View<double>);
template void multiply_thin<SingleComplex>(double, In<SingleComplex>, In<SingleComplex>, Op, double,
                                           View<SingleComplex>);
template void multiply_thin<Complex>(double, In<Complex>, In<Complex>, Op, double, View<Complex>);

}  // namespace ninefold
#endif
