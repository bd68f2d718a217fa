#include "physics/periodic/far_stack.hpp"

#include "core/linalg.hpp"
#include "physics/layers/layered_green.hpp"

namespace ninefold {
namespace {

using layered::kernel_count;

Spectrum layered_spectrum(const Regions& regions, double k) {
  return {&regions, k, kernel_count,
          [&regions, k](Complex s, std::span<const HeightPair> heights, Complex* column) {
            const Spectra spectra(regions, k, s);
            for (const HeightPair& pair : heights) column = spectra.write(pair, column);
          }};
}

/// For each two grids, the source's fastest.
std::vector<Separations> separations_of(const SourceGrids& grids, const Lattice& lattice,
                                        const NearCopies& near, double most_k, double accuracy) {
  std::vector<Separations> sets;
  for (const SourceGrids::Grid& field : grids.grids()) {
    for (const SourceGrids::Grid& source : grids.grids()) {
      const auto way = [&](int axis, Vec3 side) {
        return Way(field.axes[axis].nodes(), source.axes[axis].nodes(), norm(side), near, most_k,
                   accuracy);
      };
      sets.push_back(
          {{{field.region, field.axes[2].nodes()}, {source.region, source.axes[2].nodes()}},
           {way(0, lattice.a), way(1, lattice.b)}});
    }
  }
  return sets;
}

/// From the values at the ways' nodes to the kernels between two grids, where they are not empty.
void spread(const SourceGrids::Grid& field, const SourceGrids::Grid& source,
            const std::array<Way, 2>& ways, const Matrix& values, const layered::Kernels& factors,
            std::vector<Matrix>& kernels) {
  const Index rows = values.rows(), first_nodes = ways[0].axis.size();
  const Matrix across = times_real(
      {values.data(), rows * first_nodes, ways[1].axis.size(), rows * first_nodes}, ways[1].shares);
  const Index field_u = field.axes[0].size(), source_u = source.axes[0].size();
  for (Index v = 0; v < across.cols(); ++v) {
    const Matrix line = times_real({across.column(v), rows, first_nodes, rows}, ways[0].shares);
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

}  // namespace

SourceGrids FarStack::grids_of(const Structure& cell, const Strata& strata, const NearCopies& near,
                               double k, double accuracy) {
  SourceGrids grids(cell.components, strata, cell.lattice, near.others_from_m, k, accuracy);
  require_few_points(grids.size());
  return grids;
}

FarStack::FarStack(const Structure& cell, const NearCopies& near, double k, double accuracy)
    : cell_(cell),
      k_(k),
      strata_(cell),
      grids_(grids_of(cell, strata_, near, k, accuracy)),
      points_(grids_.positions()),
      sum_(cell.lattice, near,
           separations_of(grids_, cell.lattice, near, k * strata_.regions().most_index, accuracy),
           layered_spectrum(strata_.regions(), k), accuracy) {}

Matrix FarStack::impedances(const RealMatrix& weights, Vec3 bloch) const {
  // Flat metal has no upright current, and in air that does not feel the charges.
  const bool is_flat = std::ranges::all_of(grids_.grids(), [&](const SourceGrids::Grid& grid) {
    return strata_[grid.stratum].is_flat();
  });
  const auto uses = std::span(layered_uses).first(is_flat ? 3 : cell_.stack.layers.empty() ? 4 : 6);
  std::vector<Matrix> kernels(kernel_count);
  for (const PointKernels::Use& use : uses)
    kernels[use.kernel] = Matrix(grids_.size(), grids_.size());
  // The product below is the transpose, which is Z of the opposite Bloch vector.
  const std::vector<SourceGrids::Grid>& grids = grids_.grids();
  sum_.visit(-bloch, [&](Index set, const Matrix& values) {
    spread(grids[set / grids.size()], grids[set % grids.size()], sum_[set].ways, values,
           point_kernel_factors(k_), kernels);
  });
  return tested(point_fields(kernels, uses, weights), weights);
}

Matrix FarStack::reception(Direction from) const {
  const StackWave wave(strata_.regions(), k_, from.theta_rad);
  const Vec3 level = bloch_vector(k_, from, false), across = from.phi_unit();
  const Index count = grids_.size();
  Matrix result(PointKernels::terms * count, 2);
  for (const SourceGrids::Grid& grid : grids_.grids()) {
    for (Index p = grid.first; const double z : grid.axes[2].nodes()) {
      const StackWave::Field field = wave.at(grid.region, z);
      for (const Index end = p + grid.level_size(); p < end; ++p) {
        const Complex phase = std::polar(1.0, dot(level, points_[p]));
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

std::vector<double> FarStack::trapped_power(ConstMatrixView moments, Vec3 bloch) const {
  std::vector<double> power_w(moments.cols);
  if (cell_.stack.is_lossless()) return power_w;
  auto modes = floquet_modes(cell_.lattice, bloch, k_ * strata_.regions().most_index);
  std::erase_if(
      modes, [&](const FloquetMode& mode) { return aside_from_onset(norm(mode.wave), k_) < k_; });
  const Matrix all = sum_.spectra(modes);
  const layered::Kernels factors = point_kernel_factors(k_);
  for (Index i = 0; i < all.cols() * moments.cols; ++i) {
    const Index mode = i / moments.cols, col = i % moments.cols;
    // The transform of each term on each level, at the level's first point.
    Matrix sums(grids_.size(), PointKernels::terms);
    for (const SourceGrids::Grid& grid : grids_.grids()) {
      for (Index p = 0; p < grid.size(); ++p) {
        const Complex phase = std::polar(1.0, dot(modes[mode].wave, points_[grid.first + p]));
        for (Index term = 0; term < sums.cols(); ++term) {
          sums(grid.first + p / grid.level_size(), term) +=
              phase * moments(term * grids_.size() + grid.first + p, col);
        }
      }
    }
    const Complex* kernels = all.column(mode);
    const std::vector<SourceGrids::Grid>& grids = grids_.grids();
    for (std::size_t pair = 0; pair < grids.size() * grids.size(); ++pair) {
      const SourceGrids::Grid &field = grids[pair / grids.size()],
                              &source = grids[pair % grids.size()];
      const Index sources = source.axes[2].size();
      for (Index n = 0; n < field.axes[2].size() * sources; ++n, kernels += kernel_count) {
        for (const auto [kernel, row, column, sign] : layered_uses) {
          power_w[col] +=
              std::real(std::conj(sums(field.first + n / sources, row)) * factors[kernel] *
                        kernels[kernel] * sums(source.first + n % sources, column)) /
              (2 * cell_area(cell_.lattice));
        }
      }
    }
  }
  return power_w;
}

}  // namespace ninefold
