#include "analysis/loewner.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "analysis/network.hpp"
#include "core/parallel.hpp"

namespace ninefold {
namespace {

/// The model's cost is nearly Loewner's own: degrees up to half the samples are almost free. Its
/// rival prefers low degrees but allows higher ones.
constexpr std::array<DegreeCost, 2> degree_costs{{{0.65, 3}, {0.8, 1}}};

/// Larger groups need fewer samples, but their weights cost the cube of their size.
constexpr Index largest_group = 48;

using Ports = std::vector<Index>;

/// Cuts across the longest side until each group is small and has no gap wider than `widest_gap`.
void divide(Ports ports, std::span<const Vec3> positions, double widest_gap,
            std::vector<Ports>& groups) {
  Bounds bounds;
  for (const Index port : ports) bounds.add(positions[port]);
  const Vec3 size = bounds.size();
  const int axis = size.x >= std::max(size.y, size.z) ? 0 : size.y >= size.z ? 1 : 2;
  const auto along = [&](Index port) { return positions[port][axis]; };
  std::ranges::stable_sort(ports, {}, along);

  const Index count = std::ssize(ports);
  Index cut = count > largest_group ? count / 2 : 0;
  double gap = widest_gap;
  for (Index i = 1; i < count; ++i) {
    if (const double step = along(ports[i]) - along(ports[i - 1]); step > gap) {
      gap = step;
      cut = i;
    }
  }
  if (cut == 0) {
    groups.push_back(std::move(ports));
    return;
  }
  divide({ports.begin(), ports.begin() + cut}, positions, widest_gap, groups);
  divide({ports.begin() + cut, ports.end()}, positions, widest_gap, groups);
}

}  // namespace

std::vector<double> LoewnerModel::mapped(std::span<const double> frequencies_hz) const {
  std::vector<double> points;
  for (const double hz : frequencies_hz) {
    points.push_back(2 * (hz - low_hz_) / (high_hz_ - low_hz_) - 1);
  }
  return points;
}

std::vector<Matrix> LoewnerModel::by_rows(Fit fit, std::span<const double> frequencies_hz) const {
  const std::vector<double> points = mapped(frequencies_hz);
  std::vector<Matrix> s(points.size(), Matrix(ports_, ports_));
  for (const Group& group : groups_) {
    const auto rows = group.weights[fit].interpolate(polynomials_[fit], group.samples, points);
    for (std::size_t at = 0; at < s.size(); ++at) {
      const double k = wavenumber(frequencies_hz[at]);
      for (Index col = 0; col < ports_; ++col) {
        const Complex delay = std::polar(1.0, -k * group.distances_m[col]);
        for (Index i = 0; i < rows[at].rows(); ++i) {
          s[at](group.ports[i], col) = delay * rows[at](i, col);
        }
      }
    }
  }
  return s;
}

LoewnerModel::LoewnerModel(std::span<const double> frequencies_hz,
                           std::span<const ConstMatrixView> samples,
                           std::span<const Vec3> port_positions)
    : low_hz_(frequencies_hz.front()),
      high_hz_(frequencies_hz.back()),
      ports_(std::ssize(port_positions)) {
  for (const DegreeCost cost : degree_costs) {
    polynomials_.emplace_back(mapped(frequencies_hz), cost);
  }

  Ports all(ports_);
  std::iota(all.begin(), all.end(), 0);
  std::vector<Ports> divided;
  // Across a wider gap the phase turns more than twice within the band.
  divide(all, port_positions, 2 * speed_of_light / (high_hz_ - low_hz_), divided);

  groups_.resize(divided.size());
  parallel_for(std::ssize(divided), [&](Index number) {
    Group& group = groups_[number];
    group.ports = divided[number];
    const Index rows = std::ssize(group.ports);
    group.samples = Matrix(rows * std::ssize(samples), ports_);
    for (Index col = 0; col < ports_; ++col) {
      double nearest = Bounds::infinity;
      for (const Index port : group.ports) {
        nearest = std::min(nearest, norm(port_positions[port] - port_positions[col]));
      }
      group.distances_m.push_back(nearest);
      for (Index k = 0; k < std::ssize(samples); ++k) {
        const Complex advance = std::polar(1.0, wavenumber(frequencies_hz[k]) * nearest);
        for (Index i = 0; i < rows; ++i) {
          group.samples(k * rows + i, col) = advance * samples[k](group.ports[i], col);
        }
      }
    }
    for (const auto& polynomial : polynomials_) {
      group.weights.emplace_back(polynomial, group.samples);
    }
  });
}

std::vector<Matrix> LoewnerModel::evaluate(std::span<const double> frequencies_hz) const {
  std::vector<Matrix> s = by_rows(chosen, frequencies_hz);
  std::ranges::for_each(s, symmetrise);
  return s;
}

std::vector<double> LoewnerModel::disagreement(std::span<const double> frequencies_hz) const {
  const std::vector<Matrix> ours = by_rows(chosen, frequencies_hz);
  const std::vector<Matrix> theirs = by_rows(rival, frequencies_hz);
  std::vector<double> result;
  for (std::size_t at = 0; at < ours.size(); ++at) {
    const Matrix &a = ours[at], &b = theirs[at];
    double largest = 0;
    for (Index col = 0; col < a.cols(); ++col) {
      for (Index row = 0; row <= col; ++row) {
        largest = std::max({largest, std::norm(a(row, col) - a(col, row)),
                            std::norm(a(row, col) + a(col, row) - b(row, col) - b(col, row))});
      }
    }
    result.push_back(std::sqrt(largest) / 2);
  }
  return result;
}

}  // namespace ninefold
