#include "physics/periodic/windowed_sum.hpp"

#include <fmt/format.h>

#include <numeric>

#include "core/linalg.hpp"
#include "core/parallel.hpp"
#include "ninefold/errors.hpp"
#include "quadrature/triangle_rules.hpp"
#include "tuning/cell_model.hpp"

namespace ninefold {

SourceGrids within_limit(SourceGrids grids) {
  if (grids.size() <= tuning::most_grid_points) return grids;
  throw InputError(
      "", fmt::format("the field of the infinite array's distant cells would take {} points, and "
                      "the limit is {}: the cell is too many wavelengths across, or too tall for "
                      "its pitch. Check the unit and the frequency, or loosen the tolerance.",
                      grids.size(), tuning::most_grid_points));
}

WindowedSum::WindowedSum(const Lattice& lattice, const NearCopies& near, const SourceGrids& grids,
                         Spectrum spectrum, double accuracy)
    : lattice_(lattice),
      spectrum_(std::move(spectrum)),
      far_m_(near.others_from_m),
      window_power_(2 - std::log(accuracy)) {
  const Vec3 sides{norm(lattice.a), norm(lattice.b)};
  for (const Site offset : near.offsets) {
    copies_.push_back(offset);
    if (offset != Site{}) copies_.push_back(-offset);
  }
  for (const SourceGrids::Grid& field : grids.grids()) {
    for (const SourceGrids::Grid& source : grids.grids()) {
      Pair& pair = pairs_.emplace_back(
          Pair{&field, &source,
               Index{spectrum_.kernels} * field.axes[2].size() * source.axes[2].size()});
      heights_.push_back(
          {{field.region, field.axes[2].nodes()}, {source.region, source.axes[2].nodes()}});
      double reach_m = 0;
      for (const int axis : {0, 1}) {
        const std::vector<double>&to = field.axes[axis].nodes(), &from = source.axes[axis].nodes();
        const double low = to.front() - from.back(), high = to.back() - from.front();
        const ChebyshevAxis& way =
            pair.ways[axis] = {low, high,
                               chebyshev_count(sides[axis] * (high - low), near.others_from_m,
                                               spectrum_.k * spectrum_.regions->most_index,
                                               tuning::difference_accuracy * accuracy)};
        RealMatrix& shares = pair.shares[axis] = {way.size(), std::ssize(to) * std::ssize(from)};
        for (Index i = 0; i < shares.cols(); ++i)
          way.find_shares(to[i % to.size()] - from[i / to.size()],
                          {shares.column(i), way.nodes().size()});
        reach_m += sides[axis] * std::max(-low, high);
      }
      for (const Site copy : copies_)
        far_m_ = std::max(far_m_, reach_m + norm(lattice.offset(copy)));
    }
  }
  window_from_ = past_poles(*spectrum_.regions, spectrum_.k, far_m_);
  window_to_ = window_from_ + 2.1 * window_power_ / near.others_from_m;
  for (std::size_t i = 0; i < pairs_.size(); ++i) add_near(pairs_[i], heights_[i]);
}

/// Its slope is exp(power sqrt(1 - t^2)) for t from -1 to 1, whose transform all but ends at a
/// distance of the power over the half width (Barnett, Magland and af Klinteberg).
double WindowedSum::window(double s) const {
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

void WindowedSum::add_near(Pair& pair, const HeightPair& heights) const {
  const std::vector<PathNode> path =
      path_past_poles(*spectrum_.regions, spectrum_.k, {&heights, 1}, far_m_, window_to_);
  // W G is an entire function of the distance, so a few distances give it at all.
  const ChebyshevAxis distances(
      0, far_m_, chebyshev_count(far_m_, 100 * far_m_, window_to_, std::exp(-window_power_)));
  Matrix along(pair.rows, std::ssize(path)), bessels(distances.size(), std::ssize(path));
  parallel_for(std::ssize(path), [&](Index node) {
    const Complex s = path[node].s, weight = path[node].weight * window(s.real());
    spectrum_.write(s, {&heights, 1}, along.column(node));
    for (Index row = 0; const double distance_m : distances.nodes())
      bessels(row++, node) = weight * bessel_j0(s * distance_m);
  });
  const Matrix values = product(along, Op::none, bessels, Op::transpose);
  RealMatrix shares(distances.size(), Index{pair.ways[0].size()} * pair.ways[1].size());
  for (const Site copy : copies_) {
    for (Index node = 0; const double v : pair.ways[1].nodes()) {
      for (const double u : pair.ways[0].nodes()) {
        distances.find_shares(norm((u + copy.x) * lattice_.a + (v + copy.y) * lattice_.b),
                              {shares.column(node++), distances.nodes().size()});
      }
    }
    pair.near.push_back(times_real(values, shares));
  }
}

Matrix WindowedSum::spectra(std::span<const FloquetMode> modes) const {
  Index rows = 0;
  for (const Pair& pair : pairs_) rows += pair.rows;
  const double k = spectrum_.k;
  Matrix result(rows, std::ssize(modes));
  for (Index col = 0; col < result.cols(); ++col) {
    // At s = 0 the kernels are 0 / 0, and on the pole of a lossless layer they are infinite.
    const double length = std::max(aside_from_onset(norm(modes[col].wave), k), 1e-4 * k);
    for (const double nudge : {1.0, 1 + 1e-8}) {
      Complex* column = result.column(col);
      spectrum_.write(nudge * length, heights_, column);
      if (std::isfinite(std::abs(std::reduce(column, column + spectrum_.kernels)))) break;
    }
  }
  return result;
}

void WindowedSum::spread(const Pair& pair, const Matrix& values, std::span<const Complex> factors,
                         std::span<Matrix> kernels) {
  const auto &field = *pair.field, &source = *pair.source;
  const Index kernel_count = std::ssize(kernels);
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

Matrix WindowedSum::series(const Pair& pair, ConstMatrixView spectra,
                           std::span<const FloquetMode> modes, Vec3 bloch) const {
  // A mode's wave is the product of one along each axis.
  std::array<Matrix, 2> waves;
  Site first;
  for (const int axis : {0, 1}) {
    const auto [low, high] =
        std::ranges::minmax(modes, {}, [&](const FloquetMode& mode) { return mode.order[axis]; });
    first[axis] = low.order[axis];
    waves[axis] = Matrix(high.order[axis] - first[axis] + 1, pair.ways[axis].size());
    const double phase = dot(bloch, axis == 0 ? lattice_.a : lattice_.b) + 2 * pi * first[axis];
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

void WindowedSum::fill(Vec3 bloch, std::span<const Complex> factors,
                       std::span<Matrix> kernels) const {
  const std::vector<FloquetMode> modes = floquet_modes(lattice_, bloch, window_to_);
  Matrix all = spectra(modes);
  for (Index col = 0; col < all.cols(); ++col) {
    const double factor = window(norm(modes[col].wave)) / cell_area(lattice_);
    for (Complex& value : std::span(all.column(col), all.rows())) value *= factor;
  }
  for (Index top = 0; const Pair& pair : pairs_) {
    Matrix values = series(pair, all.view().rows_from(top, pair.rows), modes, bloch);
    for (std::size_t c = 0; c < copies_.size(); ++c) {
      const Complex phase = std::polar(1.0, dot(bloch, lattice_.offset(copies_[c])));
      for (Index i = 0; i < values.size(); ++i) values.data()[i] -= phase * pair.near[c].data()[i];
    }
    spread(pair, values, factors, kernels);
    top += pair.rows;
  }
}

}  // namespace ninefold
