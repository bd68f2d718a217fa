#include "physics/periodic/windowed_sum.hpp"

#include <fmt/format.h>

#include <numeric>

#include "core/linalg.hpp"
#include "core/parallel.hpp"
#include "ninefold/errors.hpp"
#include "quadrature/triangle_rules.hpp"
#include "tuning/cell_model.hpp"

namespace ninefold {

void require_few_points(Index points) {
  if (points <= tuning::most_grid_points) return;
  throw InputError(
      "", fmt::format("the field of the infinite array's distant cells would take {} points, and "
                      "the limit is {}: the cell is too many wavelengths across, or too tall for "
                      "its pitch. Check the unit and the frequency, or loosen the tolerance.",
                      points, tuning::most_grid_points));
}

Way::Way(std::span<const double> field, std::span<const double> source, double unit_m,
         const NearCopies& near, double k, double accuracy) {
  const auto [least, most] = std::ranges::minmax(source);
  const double low = field.front() - most, high = field.back() - least;
  axis = {low, high,
          chebyshev_count(unit_m * (high - low), near.others_from_m, k,
                          tuning::difference_accuracy * accuracy)};
  shares = {axis.size(), std::ssize(field) * std::ssize(source)};
  for (Index i = 0; i < shares.cols(); ++i)
    axis.find_shares(field[i % field.size()] - source[i / field.size()],
                     {shares.column(i), axis.nodes().size()});
}

WindowedSum::WindowedSum(const Lattice& lattice, const NearCopies& near,
                         std::vector<Separations> sets, Spectrum spectrum, double accuracy)
    : lattice_(lattice),
      spectrum_(std::move(spectrum)),
      sets_(std::move(sets)),
      far_m_(near.others_from_m),
      window_power_(2 - std::log(accuracy)) {
  for (const Site offset : near.offsets) {
    copies_.push_back(offset);
    if (offset != Site{}) copies_.push_back(-offset);
  }
  for (const auto& [heights, ways] : sets_) {
    heights_.push_back(heights);
    const auto longest = [](const Way& way) { return std::max(-way.axis.low(), way.axis.high()); };
    const double reach_m = norm(lattice.a) * longest(ways[0]) + norm(lattice.b) * longest(ways[1]);
    for (const Site copy : copies_) far_m_ = std::max(far_m_, reach_m + norm(lattice.offset(copy)));
  }
  window_from_ = past_poles(*spectrum_.regions, spectrum_.k, far_m_);
  window_to_ = window_from_ + 2.1 * window_power_ / near.others_from_m;
  for (const Separations& set : sets_) near_.push_back(near_fields(set));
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

std::vector<Matrix> WindowedSum::near_fields(const Separations& set) const {
  const HeightPair& heights = set.heights;
  const std::vector<PathNode> path =
      path_past_poles(*spectrum_.regions, spectrum_.k, {&heights, 1}, far_m_, window_to_);
  // W G is an entire function of the distance, so a few distances give it at all.
  const ChebyshevAxis distances(
      0, far_m_, chebyshev_count(far_m_, 100 * far_m_, window_to_, std::exp(-window_power_)));
  Matrix along(rows(heights), std::ssize(path)), bessels(distances.size(), std::ssize(path));
  parallel_for(std::ssize(path), [&](Index node) {
    const Complex s = path[node].s, weight = path[node].weight * window(s.real());
    spectrum_.write(s, {&heights, 1}, along.column(node));
    for (Index row = 0; const double distance_m : distances.nodes())
      bessels(row++, node) = weight * bessel_j0(s * distance_m);
  });
  const Matrix values = product(along, Op::none, bessels, Op::transpose);
  RealMatrix shares(distances.size(), Index{set.ways[0].axis.size()} * set.ways[1].axis.size());
  std::vector<Matrix> fields;
  for (const Site copy : copies_) {
    for (Index node = 0; const double v : set.ways[1].axis.nodes()) {
      for (const double u : set.ways[0].axis.nodes()) {
        distances.find_shares(norm((u + copy.x) * lattice_.a + (v + copy.y) * lattice_.b),
                              {shares.column(node++), distances.nodes().size()});
      }
    }
    fields.push_back(times_real(values, shares));
  }
  return fields;
}

Matrix WindowedSum::spectra(std::span<const FloquetMode> modes) const {
  Index count = 0;
  for (const HeightPair& heights : heights_) count += rows(heights);
  const double k = spectrum_.k;
  Matrix result(count, std::ssize(modes));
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

Matrix WindowedSum::series(const Separations& set, ConstMatrixView spectra,
                           std::span<const FloquetMode> modes, Vec3 bloch) const {
  // A mode's wave is the product of one along each axis.
  std::array<Matrix, 2> waves;
  Site first;
  for (const int axis : {0, 1}) {
    const auto [low, high] =
        std::ranges::minmax(modes, {}, [&](const FloquetMode& mode) { return mode.order[axis]; });
    first[axis] = low.order[axis];
    waves[axis] = Matrix(high.order[axis] - first[axis] + 1, set.ways[axis].axis.size());
    const double phase = dot(bloch, axis == 0 ? lattice_.a : lattice_.b) + 2 * pi * first[axis];
    for (Index node = 0; const double way : set.ways[axis].axis.nodes()) {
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

void WindowedSum::visit(Vec3 bloch, const std::function<void(Index, const Matrix&)>& use) const {
  const std::vector<FloquetMode> modes = floquet_modes(lattice_, bloch, window_to_);
  Matrix all = spectra(modes);
  for (Index col = 0; col < all.cols(); ++col) {
    const double factor = window(norm(modes[col].wave)) / cell_area(lattice_);
    for (Complex& value : std::span(all.column(col), all.rows())) value *= factor;
  }
  for (Index set = 0, top = 0; set < std::ssize(sets_); top += rows(heights_[set++])) {
    Matrix values =
        series(sets_[set], all.view().rows_from(top, rows(heights_[set])), modes, bloch);
    for (std::size_t c = 0; c < copies_.size(); ++c) {
      const Complex phase = std::polar(1.0, dot(bloch, lattice_.offset(copies_[c])));
      for (Index i = 0; i < values.size(); ++i) values.data()[i] -= phase * near_[set][c].data()[i];
    }
    use(set, values);
  }
}

}  // namespace ninefold
