#include "toeplitz/block_store.hpp"

#include "core/linalg.hpp"

namespace ninefold {
namespace {

void divide_rows(View<double> matrix, const std::vector<double>& scales) {
  for (Index col = 0; col < matrix.cols; ++col) {
    for (Index row = 0; row < matrix.rows; ++row) matrix(row, col) /= scales[row];
  }
}

}  // namespace

class BlockStore::Filler {
 public:
  Filler(BlockStore& owner, const BlockSource& source, double compression, const BlockStore* known)
      : owner_(owner),
        known_(known),
        compression_(compression),
        cores_(std::make_shared<Cores>(Grouping(owner.structure(), takes_factored(compression)))),
        near_(source) {
    owner.cores_ = cores_;
    if (compression == 0) return;
    const Structure& groups = cores_->grouping.structure();
    far_ = source.on(groups, source.accuracy());
    std::ranges::transform(cores_->index.couplings(), cores_->tiers.begin(),
                           [&](const Coupling& coupling) { return tier_of(groups, coupling); });
  }

  void fill(Observer& observer) {
    take_known();
    const std::vector<Coupling> near = missing_wholes();
    double total = 0;
    for (const Coupling& coupling : near) total += near_.work(coupling);
    for (int tier = 1; tier < tier_count; ++tier) {
      for (const StoredBlock& one : owner_.stored_blocks(tier))
        total += distant_share(compression_) * far_->work(one.coupling);
    }
    Progress progress(observer, "Filling", total);
    integrate(near, &progress);
    for (int c = 0; c < std::ssize(owner_.structure().components); ++c) {
      const Matrix& self = owner_.whole({c, c});
      auto& scales = owner_.scales_.emplace_back();
      // The current of a gap in a body's surface has no field of its own, only a Link.
      for (Index f = 0; f < self.rows(); ++f)
        scales.push_back(1 / std::sqrt(self(f, f) == 0.0 ? eta0 : std::abs(self(f, f))));
    }
    for (int tier = 1; tier < tier_count; ++tier) fill_tier(tier, progress);
    integrate(missing_wholes(), nullptr);
    progress.finish();
  }

 private:
  void take_known() {
    if (known_ == nullptr) return;
    for (const Coupling& coupling : missing_wholes()) {
      if (known_->index_.has(coupling))
        owner_.wholes_[owner_.index_.find(coupling)] = known_->whole(coupling);
    }
  }

  [[nodiscard]] std::vector<Coupling> missing_wholes() const {
    std::vector<Coupling> missing;
    for (const auto& [coupling, block] : owner_.stored_blocks(0)) {
      if (block.size() == 0) missing.push_back(coupling);
    }
    return missing;
  }

  void integrate(const std::vector<Coupling>& couplings, Progress* progress) {
    std::vector<double> work;
    work.reserve(couplings.size());
    for (const Coupling& coupling : couplings) work.push_back(near_.work(coupling));
    parallel_jobs(work, [&](Index i) {
      owner_.wholes_[owner_.index_.find(couplings[i])] = near_.block(couplings[i], progress);
    });
  }

  /// A block that the tier's bases do not hold falls to tier 0.
  void fill_tier(int tier, Progress& progress) {
    const Grouping& grouping = cores_->grouping;
    const auto components = static_cast<int>(owner_.scales_.size());
    std::vector<Coupling> couplings;
    for (const StoredBlock& one : owner_.stored_blocks(tier)) couplings.push_back(one.coupling);
    if (couplings.empty()) {
      for (const auto& scales : owner_.scales_) owner_.bases_[tier].emplace_back(scales.size(), 0);
      return;
    }
    std::vector<std::vector<double>> scales;
    for (const Component& group : grouping.structure().components)
      scales.emplace_back(group.size());
    for (int c = 0; c < components; ++c) {
      for (int f = 0; const int position : grouping.functions_of(c))
        scales[grouping.group_of(c)][position] = owner_.scales_[c][f++];
    }

    auto [cores, bases] = fill_distant_tier(*far_, couplings, scales, compression_, progress);
    for (std::size_t i = 0; i < couplings.size(); ++i) {
      const int number = cores_->index.find(couplings[i]);
      if (std::optional<Core>& core = cores[i]) {
        cores_->entries[number] = std::move(*core);
      } else {
        cores_->tiers[number] = 0;
      }
    }
    for (int c = 0; c < components; ++c) {
      RealMatrix& own = owner_.bases_[tier].emplace_back(
          pick_rows(bases[grouping.group_of(c)], grouping.functions_of(c)));
      divide_rows(own.view(), owner_.scales_[c]);
    }
  }

  BlockStore& owner_;
  const BlockStore* known_;
  double compression_;
  std::shared_ptr<Cores> cores_;
  const BlockSource& near_;
  std::unique_ptr<BlockSource> far_;  ///< of the groups
};

BlockStore::BlockStore(const BlockSource& source, double compression, Observer& observer,
                       const BlockStore* known)
    : structure_(&source.structure()), index_(*structure_), wholes_(index_.couplings().size()) {
  Filler(*this, source, compression, known).fill(observer);
}

BlockStore::BlockStore(const Structure& structure, const BlockStore& full,
                       const std::vector<RealMatrix>& bases)
    : structure_(&structure),
      index_(full.index_),
      wholes_(full.wholes_.size()),
      cores_(full.cores_),
      first_distant_tier_(far_tier) {
  std::array<std::vector<RealMatrix>, tier_count> projectors{bases};
  for (int c = 0; c < std::ssize(bases); ++c) {
    RealMatrix scaled = bases[c];
    divide_rows(scaled.view(), full.scales(c));
    for (double& scale : scales_.emplace_back(column_norms(scaled))) scale = 1 / scale;
    for (int tier = 1; tier < tier_count; ++tier) {
      projectors[tier].push_back(
          product<double>(full.basis(tier, c), Op::transpose, bases[c], Op::none));
      bases_[tier].push_back(transposed(projectors[tier].back().view()));
    }
  }
  const std::vector<StoredBlock> near = stored_blocks(0);
  parallel_for(std::ssize(near), [&](Index i) {
    const Coupling& coupling = near[i].coupling;
    const auto [entries, tier, op] = full.block(coupling);
    Matrix& z = wholes_[index_.find(coupling)] = sandwich<double>(
        projectors[tier][coupling.row], entries, op, projectors[tier][coupling.column]);
    if (coupling.is_self())
      for_upper_triangle(z.rows(), [&](Index a, Index b) { z(b, a) = z(a, b); });
  });
}

const Grouping& BlockStore::grouping() const { return cores_->grouping; }

BlockStore::Block BlockStore::block(const Coupling& coupling) const {
  const auto op_of = [](const Coupling& own) { return own.is_stored() ? Op::none : Op::transpose; };
  const Coupling of_groups = grouping().coupling_of(coupling);
  const int number = cores_->index.find(of_groups), tier = cores_->tiers[number];
  if (tier < first_distant_tier_) return {BlockView(whole(coupling)), 0, op_of(coupling)};
  return {cores_->entries[number].view(), tier, op_of(of_groups)};
}

std::vector<StoredBlock> BlockStore::stored_blocks(int tier) const {
  std::vector<StoredBlock> found;
  if (tier == 0) {
    for (const Coupling& coupling : index_.couplings()) {
      if (block(coupling).tier == 0) found.push_back({coupling, BlockView(whole(coupling))});
    }
  } else if (tier >= first_distant_tier_) {
    for (std::size_t i = 0; i < cores_->tiers.size(); ++i) {
      if (cores_->tiers[i] == tier)
        found.push_back({cores_->index.couplings()[i], cores_->entries[i].view()});
    }
  }
  return found;
}

double BlockStore::bytes() const {
  double total = 0;
  for (const Matrix& block : wholes_) total += block.bytes();
  for (const Core& core : cores_->entries) total += core.view().bytes();
  for (const auto& bases : bases_) {
    for (const RealMatrix& basis : bases) total += basis.bytes();
  }
  return total;
}

}  // namespace ninefold
