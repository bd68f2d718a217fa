#include "toeplitz/block_store.hpp"

#include "core/linalg.hpp"
#include "toeplitz/distant_tier.hpp"

namespace ninefold {

int tier_of(const Structure& structure, const Coupling& coupling) {
  double size_m = 0;
  for (const int index : {coupling.row, coupling.column}) {
    const Component& component = structure.components[index];
    // The basis of a large body would cost more than it saves.
    if (component.size() > 1000 + 100 * Index{component.part_count}) return 0;
    size_m = std::max(size_m, norm(component.bounds.size()));
  }
  const double sizes = separation(structure, coupling) / size_m;
  return sizes > 3 ? 2 : sizes > 0.8 ? 1 : 0;
}

void divide_rows(View<double> matrix, const std::vector<double>& scales) {
  for (Index col = 0; col < matrix.cols; ++col) {
    for (Index row = 0; row < matrix.rows; ++row) matrix(row, col) /= scales[row];
  }
}

Matrix sandwich(View<const double> left, ConstMatrixView z, View<const double> right) {
  Matrix half(z.rows, right.cols), result(right.cols, left.cols);
  multiply<double>(1, as_real(z), Op::none, right, Op::none, 0, as_real(half.view()));
  Matrix turned = transposed(half.view());
  multiply<double>(1, as_real(turned.view()), Op::none, left, Op::none, 0, as_real(result.view()));
  return transposed(result.view());
}

BlockStore::BlockStore(const Structure& structure, double frequency_hz, const FillOptions& options,
                       Observer& observer)
    : structure_(&structure), index_(structure), blocks_(index_.couplings().size()) {
  const BlockIntegrator integrator(structure, frequency_hz, options.quadrature);
  const std::vector<Coupling>& couplings = index_.couplings();
  std::array<std::vector<int>, tier_count> members;
  double total = 0;
  for (int block = 0; block < std::ssize(couplings); ++block) {
    const int tier = options.compression > 0 ? tier_of(structure, couplings[block]) : 0;
    members[tier].push_back(block);
    total += distant_share(options, tier) * integrator.work(couplings[block]);
  }
  Progress progress(observer, "Filling", total);

  std::vector<double> work;
  for (const int block : members[0]) work.push_back(integrator.work(couplings[block]));
  parallel_jobs(work, [&](Index i) {
    blocks_[members[0][i]].entries = integrator.block(couplings[members[0][i]], &progress);
  });
  for (int c = 0; c < std::ssize(structure.components); ++c) {
    const Matrix& self = blocks_[index_.find({c, c})].entries;
    auto& scales = scales_.emplace_back();
    for (Index f = 0; f < self.rows(); ++f) scales.push_back(1 / std::sqrt(std::abs(self(f, f))));
  }

  for (int tier = 1; tier < tier_count; ++tier) {
    std::vector<Coupling> own;
    for (const int block : members[tier]) own.push_back(couplings[block]);
    DistantTier filled = fill_distant_tier(integrator, tier, own, scales_, options, progress);
    bases_[tier] = std::move(filled.bases);
    for (std::size_t i = 0; i < own.size(); ++i)
      blocks_[members[tier][i]] = std::move(filled.blocks[i]);
  }
  progress.finish();
}

BlockStore::BlockStore(const Structure& structure, const BlockStore& full,
                       const std::vector<RealMatrix>& bases)
    : structure_(&structure), index_(full.index_), blocks_(full.blocks_.size()) {
  std::array<std::vector<RealMatrix>, tier_count> projectors{bases};
  for (int c = 0; c < std::ssize(bases); ++c) {
    RealMatrix scaled = bases[c];
    divide_rows(scaled.view(), full.scales(c));
    for (double& scale : scales_.emplace_back(column_norms(scaled))) scale = 1 / scale;
    for (int tier = 1; tier < tier_count; ++tier) {
      projectors[tier].push_back(
          product<double>(full.basis(tier, c), Op::transpose, bases[c], Op::none));
      bases_[tier].emplace_back(bases[c].cols(), 0);
    }
  }
  parallel_for(std::ssize(blocks_), [&](Index i) {
    const auto& [entries, tier] = full.blocks_[i];
    const Coupling& coupling = index_.couplings()[i];
    Matrix& z = blocks_[i].entries =
        sandwich(projectors[tier][coupling.row], entries, projectors[tier][coupling.column]);
    if (coupling.is_self())
      for_upper_triangle(z.rows(), [&](Index a, Index b) { z(b, a) = z(a, b); });
  });
}

double BlockStore::bytes() const {
  double total = 0;
  for (const Block& block : blocks_) total += block.entries.bytes();
  for (const auto& bases : bases_) {
    for (const RealMatrix& basis : bases) total += basis.bytes();
  }
  return total;
}

}  // namespace ninefold
