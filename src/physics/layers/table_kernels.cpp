#include "physics/layers/table_kernels.hpp"

#include "core/lane_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "physics/layers/table_kernels.cpp"
#include <hwy/foreach_target.h>
// This needs the one above.
#include "physics/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace ninefold::HWY_NAMESPACE {
namespace {

/// Two complex kernels. A lookup runs across kernels, so that it needs no gather.
struct Quad {
  using Narrow = hn::CappedTag<double, 4>;
  static constexpr Narrow narrow{};
  static constexpr int width = hn::MaxLanes(narrow), count = 4 / width;
  hn::Vec<Narrow> parts[count];  // NOLINT(*-avoid-c-arrays): a template would drop the alignment

  /// Zero. An implicit constructor would lack the instruction set's attribute, which NEON needs.
  HWY_INLINE Quad() {
    for (auto& part : parts) part = hn::Zero(narrow);
  }
};
HWY_INLINE Quad load_quad(const double* from) {
  Quad result;
  for (int i = 0; i < Quad::count; ++i)
    result.parts[i] = hn::LoadU(Quad::narrow, from + i * Quad::width);
  return result;
}
HWY_INLINE void store(const Quad& quad, double* to) {
  for (int i = 0; i < Quad::count; ++i)
    hn::StoreU(quad.parts[i], Quad::narrow, to + i * Quad::width);
}
HWY_INLINE void add(Quad& sum, double factor, const Quad& term) {
  for (int i = 0; i < Quad::count; ++i)
    sum.parts[i] = hn::MulAdd(hn::Set(Quad::narrow, factor), term.parts[i], sum.parts[i]);
}
HWY_INLINE void add(TableMeans::Pair& sum, double factor, const Quad& term) {
  auto* numbers = reinterpret_cast<double*>(sum.data());
  Quad own = load_quad(numbers);
  add(own, factor, term);
  store(own, numbers);
}

/// Sum weights[n] from[n step].
HWY_INLINE Quad interpolate(const std::array<double, Stencil::most>& weights, const double* from,
                            Index step) {
  Quad sum;
#pragma GCC unroll 6
  for (int n = 0; n < Stencil::most; ++n) add(sum, weights[n], load_quad(from + n * step));
  return sum;
}

constexpr Index node_size = 2 * layered::kernel_count, chunk_size = 256;

/// What some sources need for one field point.
struct Chunk {
  using Column = std::array<double, chunk_size + max_lanes>;
  std::array<int, chunk_size + max_lanes> first;  ///< of the distance's stencil
  alignas(64) std::array<Column, Stencil::most> weights;
  std::array<std::array<double, 4 * (chunk_size + max_lanes)>, 2> images;  ///< two Quads
};

HWY_INLINE void find_stencils(const KernelTable& table, Vec3 point, const TablePoints& sources,
                              Index begin, Index count, Chunk& chunk) {
  const hn::Rebind<int, Tag> whole;
  const auto [per_least, per_log, per_ratio] = table.scale;
  const V last_start = all(table.distances - Stencil::most);
  const double *xs = &sources.at[0][begin], *ys = &sources.at[1][begin];
  // In short loops, since a processor overlaps only so much of the root's and the logarithm's
  // chains.
  Chunk::Column &ratios = chunk.weights[0], &logarithms = chunk.weights[1],
                &places = chunk.weights[2];
  for (Index i = 0; i < count; i += lanes) {
    const V x = hn::LoadU(tag, xs + i) - all(point.x), y = hn::LoadU(tag, ys + i) - all(point.y);
    hn::StoreU(hn::Max(hn::Sqrt(hn::MulAdd(x, x, y * y)) * all(per_least), all(1)), tag,
               &ratios[i]);
  }
  for (Index i = 0; i < count; i += lanes)
    hn::StoreU(hn::Log(tag, hn::LoadU(tag, &ratios[i])), tag, &logarithms[i]);
  for (Index i = 0; i < count; i += lanes) {
    const V position = hn::MulAdd(all(per_log), hn::LoadU(tag, &logarithms[i]),
                                  all(per_ratio) * (hn::LoadU(tag, &ratios[i]) - all(1)));
    const V first = hn::Min(hn::Max(hn::Floor(position) - all(2), all(0)), last_start);
    hn::StoreU(hn::DemoteTo(whole, first), whole, &chunk.first[i]);
    hn::StoreU(position - first, tag, &places[i]);
  }
  for (Index i = 0; i < count; i += lanes) {
    const V a = hn::LoadU(tag, &places[i]), b = a - all(1), c = a - all(2), d = a - all(3),
            e = a - all(4), f = a - all(5);
    const V ab = a * b, cd = c * d, ef = e * f;
    const V low = cd * ef, middle = ab * ef * all(1.0 / 12), high = ab * cd;
    const std::array weights{b * low * all(-1.0 / 120), a * low * all(1.0 / 24),
                             hn::Neg(d * middle),       c * middle,
                             f * high * all(-1.0 / 24), e * high * all(1.0 / 120)};
#pragma GCC unroll 6
    for (int r = 0; r < Stencil::most; ++r) hn::StoreU(weights[r], tag, &chunk.weights[r][i]);
  }
}

HWY_INLINE void find_images(std::span<const Image> images, double k, Vec3 point,
                            const TablePoints& sources, Index begin, Index count, Chunk& chunk) {
  const double per_charge = -1 / (4 * pi * k * k);
  for (Index i = 0; i < count; i += lanes) {
    const Vector3 source = load(sources.at, begin + i);
    Vector3 apart = minus(source, all(point));
    Wave level = zero_wave(), charges = zero_wave(), upright = zero_wave();
    for (const Image& image : images) {
      apart.z = hn::MulAdd(all(image.mirror), source.z, all(image.shift - point.z));
      const Wave green = kernel(apart, all(image.k * (-1 / pi)));
      add(level, all(image.current * (1 / (4 * pi))), green);
      add(upright, all(image.current * image.mirror * (1 / (4 * pi))), green);
      add(charges, all(per_charge * image.charge.real()), green);
      add(charges, all(per_charge * image.charge.imag()), {hn::Neg(green.im), green.re});
    }
    hn::StoreInterleaved4(level.re, level.im, charges.re, charges.im, tag, &chunk.images[0][4 * i]);
    hn::StoreInterleaved4(all(0), all(0), upright.re, upright.im, tag, &chunk.images[1][4 * i]);
  }
}

/// The table at one field height, worked out as far as the sources need it. `Quads` is 1 between
/// flat strata, 2 if only the sources' is flat, and 3 otherwise.
template <int Quads>
class Slice {
 public:
  Slice(const KernelTable& table, const TablePoints& sources)
      : table_(table), values_(reinterpret_cast<const double*>(table.values)) {
    if constexpr (Quads == 3) {
      const auto [low, high] = std::ranges::minmax_element(sources.heights, {}, &Stencil::first);
      lowest_ = low->first;
      heights_ = high->first + Stencil::most - lowest_;
    }
    thread_local std::vector<double> buffer;
    if (Quads > 1 && std::ssize(buffer) < table.distances * step())
      buffer.resize(table.distances * step());
    own_ = buffer.data();
  }

  HWY_INLINE void start(const Stencil& height) {
    height_ = height;
    from_ = to_ = 0;
  }
  HWY_INLINE void cover(int from, int to) {
    if (from_ == to_) from_ = to_ = from;
    while (from_ > from) fill(--from_);
    while (to_ < to) fill(to_++);
  }
  /// From one distance to the next.
  [[nodiscard]] HWY_INLINE Index step() const {
    return Quads == 1 ? node_size : Quads == 2 ? 8 : node_size * heights_ + 4;
  }
  [[nodiscard]] HWY_INLINE const double* at(Index distance, int height) const {
    return (Quads == 1 ? values_ : own_) + distance * step() + node_size * (height - lowest_);
  }

 private:
  HWY_INLINE void fill(Index distance) {
    const Index row = node_size * table_.source_heights;
    const double* from =
        values_ + (distance * table_.field_heights + height_.first) * row + node_size * lowest_;
    const auto weights = height_.weights;
    const Index size = Quads == 2 ? 8 : node_size * heights_;
    double* to = own_ + distance * step();
    for (Index i = 0; i < size; i += 4) store(interpolate(weights, from + i, row), to + i);
  }

  const KernelTable& table_;
  const double* values_;
  double* own_;
  Stencil height_;
  int lowest_ = 0, heights_ = 1, from_ = 0, to_ = 0;
};

/// Adds one field point's share for the source points from `begin` to `end`. Those of the chunk
/// start at `origin`.
template <int Quads, bool HasImages>
HWY_INLINE void add_triangle(const Slice<Quads>& slice, const Chunk& chunk, Index origin,
                             const TablePoints& sources, Index begin, Index end,
                             const PointWeights& p, TableMeans& means) {
  Quad plain, qx = plain, qy = plain, upright = plain, qz = plain, mixed = plain, mixed_qz = plain;
  for (Index n = begin; n < end; ++n) {
    const Index i = n - origin;
    Quad first = HasImages ? load_quad(&chunk.images[0][4 * i]) : Quad(),
         second = HasImages ? load_quad(&chunk.images[1][4 * i]) : Quad(), third;
    const double* node = slice.at(chunk.first[i], Quads == 3 ? sources.heights[n].first : 0);
#pragma GCC unroll 6
    for (int r = 0; r < Stencil::most; ++r, node += slice.step()) {
      const double weight = chunk.weights[r][i];
      if constexpr (Quads == 3) {
        const auto& up = sources.heights[n].weights;
        add(first, weight, interpolate(up, node, node_size));
        add(second, weight, interpolate(up, node + 4, node_size));
        add(third, weight, interpolate(up, node + 8, node_size));
      } else {
        add(first, weight, load_quad(node));
        if constexpr (Quads == 2) add(second, weight, load_quad(node + 4));
      }
    }
    const PointWeights& q = sources.weights[n];
    add(plain, q[0], first);
    add(qx, q[1], first);
    add(qy, q[2], first);
    if constexpr (Quads >= 2) add(upright, q[0], second);
    if constexpr (Quads == 3) {
      add(qz, q[3], second);
      add(mixed, q[0], third);
      add(mixed_qz, q[3], third);
    }
  }
  Quad pq;
  add(pq, p[1], qx);
  add(pq, p[2], qy);
  add(means.plain, p[0], plain);
  add(means.px, p[1], plain);
  add(means.py, p[2], plain);
  add(means.qx, p[0], qx);
  add(means.qy, p[0], qy);
  add(means.pq, 1, pq);
  if constexpr (Quads >= 2) {
    add(means.upright, p[0], upright);
    add(means.pz, p[3], upright);
  }
  if constexpr (Quads == 3) {
    add(means.qz, p[0], qz);
    add(means.pqz, p[3], qz);
    add(means.mixed, p[0], mixed);
    add(means.mixed_qz, p[0], mixed_qz);
  }
}

template <int Quads, bool HasImages>
HWY_NOINLINE void add_means(const KernelTable& table, std::span<const Image> images, double k,
                            const TablePoints& field, const TablePoints& sources,
                            TableMeans* means) {
  Slice<Quads> slice(table, sources);
  Chunk chunk;  // NOLINT(cppcoreguidelines-pro-type-member-init): what is read has been written
  for (Index m = 0; m < std::ssize(field.weights); ++m) {
    const Vec3 point{field.at[0][m], field.at[1][m], field.at[2][m]};
    const PointWeights p = field.weights[m];
    if constexpr (Quads > 1) slice.start(field.heights[m]);
    for (Index t = 0, origin = 0; t < std::ssize(sources.ends);) {
      const Index last = std::ranges::upper_bound(sources.ends, origin + chunk_size) -
                         sources.ends.begin(),
                  count = sources.ends[last - 1] - origin;
      find_stencils(table, point, sources, origin, count, chunk);
      if constexpr (HasImages) find_images(images, k, point, sources, origin, count, chunk);
      if constexpr (Quads > 1) {
        int nearest = table.distances, furthest = 0;
#pragma omp simd reduction(min : nearest) reduction(max : furthest)
        for (Index i = 0; i < count; ++i) {
          nearest = std::min(nearest, chunk.first[i]);
          furthest = std::max(furthest, chunk.first[i]);
        }
        slice.cover(nearest, furthest + Stencil::most);
      }
      for (Index begin = origin; t < last; begin = sources.ends[t++]) {
        add_triangle<Quads, HasImages>(slice, chunk, origin, sources, begin, sources.ends[t], p,
                                       means[t]);
      }
      origin += count;
    }
  }
}

}  // namespace

void add_table_means(const KernelTable& table, std::span<const Image> images, double k,
                     const TablePoints& field, const TablePoints& sources, TableMeans* means) {
  constexpr std::array variants{add_means<1, false>, add_means<2, false>, add_means<3, false>,
                                add_means<1, true>,  add_means<2, true>,  add_means<3, true>};
  const int slabs = table.source_heights > 1 ? 2 : table.field_heights > 1 ? 1 : 0;
  variants[slabs + (images.empty() ? 0 : 3)](table, images, k, field, sources, means);
}

}  // namespace ninefold::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ninefold {

HWY_EXPORT(add_table_means);

void add_table_means(const KernelTable& table, std::span<const Image> images, double k,
                     const TablePoints& field, const TablePoints& sources, TableMeans* means) {
  HWY_DYNAMIC_DISPATCH(add_table_means)(table, images, k, field, sources, means);
}

}  // namespace ninefold
#endif
