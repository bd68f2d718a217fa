#include "physics/periodic/far_copies.hpp"

#include <fmt/format.h>

#include "core/linalg.hpp"
#include "ninefold/errors.hpp"
#include "physics/layers/layered_green.hpp"
#include "quadrature/triangle_rules.hpp"
#include "tuning/cell_model.hpp"

namespace ninefold {

using layered::kernel_count;

SourceGrids cell_grids(const Structure& cell, const Strata& strata, const NearCopies& near,
                       double k, double accuracy) {
  SourceGrids grids(cell.components, strata, cell.lattice, near.others_from_m, k, accuracy);
  if (grids.size() <= tuning::most_grid_points) return grids;
  throw InputError(
      "", fmt::format("the field of the infinite array's distant cells would take {} points, and "
                      "the limit is {}: the cell is too many wavelengths across, or too tall for "
                      "its pitch. Check the unit and the frequency, or loosen the tolerance.",
                      grids.size(), tuning::most_grid_points));
}

FarCopies::FarCopies(const Structure& cell, const NearCopies& near, double k, double accuracy)
    : cell_(cell),
      k_(k),
      strata_(cell),
      grids_(cell_grids(cell, strata_, near, k, accuracy)),
      points_(grids_.points()),
      far_m_(near.others_from_m),
      window_power_(2 - std::log(accuracy)) {
  const Vec3 sides{norm(cell.lattice.a), norm(cell.lattice.b)};
  for (const Site offset : near.offsets) {
    copies_.push_back(offset);
    if (offset != Site{}) copies_.push_back(-offset);
  }
  for (const SourceGrids::Grid& field : grids_.grids()) {
    for (const SourceGrids::Grid& source : grids_.grids()) {
      Pair& pair = pairs_.emplace_back(Pair{&field, &source});
      heights_.push_back(
          {{field.region, field.axes[2].nodes()}, {source.region, source.axes[2].nodes()}});
      double reach_m = 0;
      for (const int axis : {0, 1}) {
        const std::vector<double>&to = field.axes[axis].nodes(), &from = source.axes[axis].nodes();
        const double low = to.front() - from.back(), high = to.back() - from.front();
        const ChebyshevAxis& way =
            pair.ways[axis] = {low, high,
                               chebyshev_count(sides[axis] * (high - low), near.others_from_m,
                                               k * strata_.regions().most_index,
                                               tuning::difference_accuracy * accuracy)};
        RealMatrix& shares = pair.shares[axis] = {way.size(), std::ssize(to) * std::ssize(from)};
        for (Index i = 0; i < shares.cols(); ++i)
          way.find_shares(to[i % to.size()] - from[i / to.size()],
                          {shares.column(i), way.nodes().size()});
        reach_m += sides[axis] * std::max(-low, high);
      }
      for (const Site copy : copies_)
        far_m_ = std::max(far_m_, reach_m + norm(cell.lattice.offset(copy)));
    }
  }
  window_from_ = past_poles(strata_.regions(), k, far_m_);
  window_to_ = window_from_ + 2.1 * window_power_ / near.others_from_m;
  for (std::size_t i = 0; i < pairs_.size(); ++i) add_near(pairs_[i], heights_[i]);
}

/// Its slope is exp(power sqrt(1 - t^2)) for t from -1 to 1, whose transform all but ends at a
/// distance of the power over the half width (Barnett, Magland and af Klinteberg).
double FarCopies::window(double s) const {
  if (s <= window_from_) return 1;
  static const std::vector<LineNode> rule = gauss_legendre(20);
  const auto up_to = [&](double angle) {
    double sum = 0;
    for (const auto& [x, weight] : rule) {
      const double cosine = std::cos(x * angle);
      sum += weight * angle * cosine * std::exp(window_power_ * (cosine - 1));
    }
    return sum;
  };
  thread_local std::pair<double, double> whole;  // the power, and its integral
  if (whole.first != window_power_) whole = {window_power_, up_to(pi / 2)};
  const double t = std::min(1.0, 2 * (s - window_from_) / (window_to_ - window_from_) - 1);
  return (1 - up_to(std::asin(t)) / whole.second) / 2;
}

void FarCopies::add_near(Pair& pair, const HeightPair& heights) const {
  std::vector<PathNode> path =
      path_past_poles(strata_.regions(), k_, {&heights, 1}, far_m_, window_to_);
  for (auto& [s, weight] : path) weight *= window(s.real());
  // W G is an entire function of the distance, so a few distances give it at all.
  const ChebyshevAxis distances(
      0, far_m_, chebyshev_count(far_m_, 100 * far_m_, window_to_, std::exp(-window_power_)));
  const Matrix values =
      integrals_along(path, strata_.regions(), k_, {&heights, 1}, distances.nodes());
  RealMatrix shares(distances.size(), Index{pair.ways[0].size()} * pair.ways[1].size());
  for (const Site copy : copies_) {
    for (Index node = 0; const double v : pair.ways[1].nodes()) {
      for (const double u : pair.ways[0].nodes()) {
        distances.find_shares(norm((u + copy.x) * cell_.lattice.a + (v + copy.y) * cell_.lattice.b),
                              {shares.column(node++), distances.nodes().size()});
      }
    }
    pair.near.push_back(times_real(values, shares));
  }
}

Matrix FarCopies::spectra(std::span<const FloquetMode> modes) const {
  Index rows = 0;
  for (const HeightPair& heights : heights_) rows += heights.rows();
  Matrix result(rows, std::ssize(modes));
  for (Index col = 0; col < result.cols(); ++col) {
    // At s = 0 the kernels are 0 / 0, and on the pole of a lossless layer they are infinite.
    const double length = std::max(aside_from_onset(norm(modes[col].wave), k_), 1e-4 * k_);
    for (const double nudge : {1.0, 1 + 1e-8}) {
      const Spectra own(strata_.regions(), k_, nudge * length);
      for (Complex* out = result.column(col); const HeightPair& heights : heights_)
        out = own.write(heights, out);
      if (std::isfinite(std::abs(result(layered::charges, col)))) break;
    }
  }
  return result;
}

void FarCopies::spread(const Pair& pair, const Matrix& values, std::vector<Matrix>& kernels) const {
  const auto &field = *pair.field, &source = *pair.source;
  const layered::Kernels factors = point_kernel_factors(k_);
  const Index rows = values.rows(), first_nodes = pair.ways[0].size();
  const Matrix across = times_real(
      {values.data(), rows * first_nodes, pair.ways[1].size(), rows * first_nodes}, pair.shares[1]);
  const Index field_u = field.axes[0].size(), source_u = source.axes[0].size();
  for (Index v = 0; v < across.cols(); ++v) {
    const Matrix line = times_real({across.column(v), rows, first_nodes, rows}, pair.shares[0]);
    for (Index row = 0; row < rows; ++row) {
      const Index kernel = row % kernel_count, heights = row / kernel_count;
      if (kernels[kernel].size() == 0) continue;
      const Index top = field.first + heights / source.axes[2].size() * field.level_size() +
                        v % field.axes[1].size() * field_u,
                  left = source.first + heights % source.axes[2].size() * source.level_size() +
                         v / field.axes[1].size() * source_u;
      for (Index j = 0; j < source_u; ++j) {
        for (Index i = 0; i < field_u; ++i)
          kernels[kernel](top + i, left + j) = factors[kernel] * line(row, i + field_u * j);
      }
    }
  }
}

Matrix FarCopies::series(const Pair& pair, ConstMatrixView spectra,
                         std::span<const FloquetMode> modes, Vec3 bloch) const {
  // A mode's wave is the product of one along each axis.
  std::array<Matrix, 2> waves;
  Site first;
  for (const int axis : {0, 1}) {
    const auto [low, high] =
        std::ranges::minmax(modes, {}, [&](const FloquetMode& mode) { return mode.order[axis]; });
    first[axis] = low.order[axis];
    waves[axis] = Matrix(high.order[axis] - first[axis] + 1, pair.ways[axis].size());
    const double phase =
        dot(bloch, axis == 0 ? cell_.lattice.a : cell_.lattice.b) + 2 * pi * first[axis];
    for (Index node = 0; const double way : pair.ways[axis].nodes()) {
      const Complex step = std::polar(1.0, -2 * pi * way);
      Complex* column = waves[axis].column(node++);
      column[0] = std::polar(1.0, -phase * way);
      for (Index order = 1; order < waves[axis].rows(); ++order)
        column[order] = step * column[order - 1];
    }
  }
  const Index rows = spectra.rows, nodes = waves[0].cols();
  Matrix lines(rows * nodes, waves[1].rows()), result(rows, nodes * waves[1].cols());
  for (Index begin = 0, end = 0; begin < std::ssize(modes); begin = end) {
    const Site at = modes[begin].order - first;
    while (end < std::ssize(modes) && modes[end].order.y == modes[begin].order.y) ++end;
    multiply<Complex>(1, spectra.columns(begin, end - begin), Op::none,
                      waves[0].view().rows_from(at.x, end - begin), Op::none, 0,
                      {lines.column(at.y), rows, nodes, rows});
  }
  multiply<Complex>(1, lines, Op::none, waves[1], Op::none, 0,
                    {result.data(), lines.rows(), waves[1].cols(), lines.rows()});
  return result;
}

Matrix FarCopies::impedances(const RealMatrix& weights, Vec3 bloch) const {
  // The product below is the transpose, which is Z of the opposite Bloch vector.
  bloch = -bloch;
  const Lattice& lattice = cell_.lattice;
  const std::vector<FloquetMode> modes = floquet_modes(lattice, bloch, window_to_);
  Matrix all = spectra(modes);
  for (Index col = 0; col < all.cols(); ++col) {
    const double factor = window(norm(modes[col].wave)) / cell_area(lattice);
    for (Complex& value : std::span(all.column(col), all.rows())) value *= factor;
  }

  // Flat metal has no upright current, and in air that does not feel the charges.
  const bool is_flat = std::ranges::all_of(grids_.grids(), [&](const SourceGrids::Grid& grid) {
    return strata_[grid.stratum].is_flat();
  });
  const auto uses = std::span(layered_uses).first(is_flat ? 3 : cell_.stack.layers.empty() ? 4 : 6);
  std::vector<Matrix> kernels(kernel_count);
  for (const PointKernels::Use& use : uses)
    kernels[use.kernel] = Matrix(grids_.size(), grids_.size());
  for (Index p = 0, top = 0; p < std::ssize(pairs_); top += heights_[p++].rows()) {
    const Pair& pair = pairs_[p];
    Matrix values = series(pair, all.view().rows_from(top, heights_[p].rows()), modes, bloch);
    for (std::size_t c = 0; c < copies_.size(); ++c) {
      const Complex phase = std::polar(1.0, dot(bloch, lattice.offset(copies_[c])));
      for (Index i = 0; i < values.size(); ++i) values.data()[i] -= phase * pair.near[c].data()[i];
    }
    spread(pair, values, kernels);
  }
  return tested(point_fields(kernels, uses, weights), weights);
}

Matrix FarCopies::reception(Direction from) const {
  const StackWave wave(strata_.regions(), k_, from.theta_rad);
  const Vec3 level = bloch_vector(k_, from, false), across = from.phi_unit();
  const Index count = grids_.size();
  Matrix result(PointKernels::terms * count, 2);
  for (const SourceGrids::Grid& grid : grids_.grids()) {
    for (Index p = grid.first; const double z : grid.axes[2].nodes()) {
      const StackWave::Field field = wave.at(grid.region, z);
      for (const Index end = p + grid.level_size(); p < end; ++p) {
        const Complex phase = std::polar(1.0, dot(level, points_.points[p]));
        result(p, 0) = across.y * phase * field.along;
        result(count + p, 0) = -across.x * phase * field.along;
        result(2 * count + p, 0) = phase * field.up;
        result(p, 1) = across.x * phase * field.across;
        result(count + p, 1) = across.y * phase * field.across;
      }
    }
  }
  return result;
}

std::vector<double> FarCopies::trapped_power(ConstMatrixView moments, Vec3 bloch) const {
  std::vector<double> power_w(moments.cols);
  if (cell_.stack.is_lossless()) return power_w;
  auto modes = floquet_modes(cell_.lattice, bloch, k_ * strata_.regions().most_index);
  std::erase_if(
      modes, [&](const FloquetMode& mode) { return aside_from_onset(norm(mode.wave), k_) < k_; });
  const Matrix all = spectra(modes);
  const layered::Kernels factors = point_kernel_factors(k_);
  for (Index i = 0; i < all.cols() * moments.cols; ++i) {
    const Index mode = i / moments.cols, col = i % moments.cols;
    // The transform of each term on each level, at the level's first point.
    Matrix sums(grids_.size(), PointKernels::terms);
    for (const SourceGrids::Grid& grid : grids_.grids()) {
      for (Index p = 0; p < grid.size(); ++p) {
        const Complex phase =
            std::polar(1.0, dot(modes[mode].wave, points_.points[grid.first + p]));
        for (Index term = 0; term < sums.cols(); ++term) {
          sums(grid.first + p / grid.level_size(), term) +=
              phase * moments(term * grids_.size() + grid.first + p, col);
        }
      }
    }
    const Complex* kernels = all.column(mode);
    for (const Pair& pair : pairs_) {
      const Index sources = pair.source->axes[2].size();
      for (Index n = 0; n < pair.field->axes[2].size() * sources; ++n, kernels += kernel_count) {
        for (const auto [kernel, row, column, sign] : layered_uses) {
          power_w[col] +=
              std::real(std::conj(sums(pair.field->first + n / sources, row)) * factors[kernel] *
                        kernels[kernel] * sums(pair.source->first + n % sources, column)) /
              (2 * cell_area(cell_.lattice));
        }
      }
    }
  }
  return power_w;
}

}  // namespace ninefold
