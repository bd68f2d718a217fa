#include "core/even_sampler.hpp"
#include "toeplitz/block_store.hpp"

namespace ninefold {
namespace {

/// One side of a far block, which stands for `weight` others like it.
struct Sample {
  BlockView core;
  Op op;
  int other;  ///< the group on its other side
  double weight;
};

/// The squares of the blocks fall as those of their distances, and so does their chance to be
/// taken.
std::vector<Sample> sample_far_blocks(const BlockStore& store, int group) {
  std::vector<Sample> all, taken;
  for (const auto& [coupling, core] : store.stored_blocks(far_tier)) {
    const double strength = 1 / square(separation(store.grouping().structure(), coupling));
    if (coupling.row == group) all.push_back({core, Op::none, coupling.column, strength});
    if (coupling.column == group) all.push_back({core, Op::transpose, coupling.row, strength});
  }
  double total = 0;
  for (const Sample& one : all) total += one.weight;
  EvenSampler sampler(0.5);
  for (const Sample& one : all) {
    const double chance = std::min(1.0, tuning::recompressed_samples * one.weight / total);
    if (sampler.takes(chance)) taken.push_back({one.core, one.op, one.other, 1 / chance});
  }
  return taken;
}

/// R, with R R^T = A^T A, which stands for the basis A on the right of a core.
RealMatrix square_root(const RealMatrix& basis) {
  auto [values, root] =
      symmetric_eigenpairs(product<double>(basis, Op::transpose, basis, Op::none));
  for (Index i = 0; i < root.size(); ++i)
    root.data()[i] *= std::sqrt(std::abs(values[i / root.rows()]));
  return std::move(root);
}

/// Re Sum Z Z^H over the samples, for the `basis` on their left.
RealMatrix far_gram(const std::vector<Sample>& samples, const RealMatrix& basis,
                    const std::vector<RealMatrix>& roots) {
  std::vector<RealMatrix> terms(samples.size());
  parallel_for(std::ssize(samples), [&](Index i) {
    const Matrix rows = transposed(
        times_real(samples[i].core.copied(samples[i].op), roots[samples[i].other]).view());
    terms[i] = product<double>(as_real(rows.view()), Op::transpose, as_real(rows.view()), Op::none);
  });
  RealMatrix sum(basis.cols(), basis.cols());
  for (std::size_t i = 0; i < samples.size(); ++i) {
    for (Index at = 0; at < sum.size(); ++at)
      sum.data()[at] += samples[i].weight * terms[i].data()[at];
  }
  return product<double>(product<double>(basis, Op::none, sum, Op::none), Op::none, basis,
                         Op::transpose);
}

}  // namespace

void BlockStore::recompress(const std::vector<std::vector<double>>& currents, double cutoff) {
  if (std::ranges::count(cores_->tiers, far_tier) == 0) return;
  const Grouping& groups = grouping();
  const auto components = static_cast<int>(currents.size());
  std::vector<Index> sizes(groups.structure().components.size()), first_rows(components);
  for (int c = 0; c < components; ++c)
    first_rows[c] = std::exchange(sizes[groups.group_of(c)],
                                  sizes[groups.group_of(c)] + std::ssize(currents[c]));

  // The bases of a group's components, one below the other, each function's row times its current.
  std::vector<RealMatrix> scaled(sizes.size()), roots(sizes.size()), bases(sizes.size()),
      projectors(sizes.size());
  for (int c = 0; c < components; ++c) {
    const RealMatrix& own = bases_[far_tier][c];
    RealMatrix& all = scaled[groups.group_of(c)];
    if (first_rows[c] == 0) all = RealMatrix(sizes[groups.group_of(c)], own.cols());
    for (Index col = 0; col < own.cols(); ++col) {
      for (Index f = 0; f < own.rows(); ++f)
        all(first_rows[c] + f, col) = currents[c][f] * own(f, col);
    }
  }
  std::ranges::transform(scaled, roots.begin(), square_root);
  for (int group = 0; group < std::ssize(sizes); ++group) {
    bases[group] =
        dominant_basis(far_gram(sample_far_blocks(*this, group), scaled[group], roots), cutoff);
    projectors[group] = product<double>(scaled[group], Op::transpose, bases[group], Op::none);
  }

  const auto cores = std::make_shared<Cores>(groups);
  parallel_for(std::ssize(cores->tiers), [&](Index i) {
    const int tier = cores->tiers[i] = cores_->tiers[i];
    if (tier != far_tier) {
      if (tier >= first_distant_tier_) cores->entries[i] = cores_->entries[i];
      return;
    }
    const Coupling& coupling = cores->index.couplings()[i];
    const BlockView core = cores_->entries[i].view();
    cores->entries[i] = {
        sandwich<double>(projectors[coupling.row], core, Op::none, projectors[coupling.column]),
        core.held_as<SingleComplex>() != nullptr};
  });
  for (int c = 0; c < components; ++c) {
    const Index size = std::ssize(currents[c]);
    RealMatrix& own = bases_[far_tier][c] =
        RealMatrix(bases[groups.group_of(c)].view().rows_from(first_rows[c], size));
    for (Index i = 0; i < own.size(); ++i) own.data()[i] /= currents[c][i % size];
  }
  cores_ = cores;
}

}  // namespace ninefold
