#pragma once

#include <array>
#include <memory>
#include <vector>

#include "core/linear_operator.hpp"
#include "lattice/block_source.hpp"
#include "lattice/grouping.hpp"
#include "toeplitz/coupling_index.hpp"
#include "toeplitz/tiers.hpp"

namespace ninefold {

/// The block of a stored coupling, whose reverse is implied.
struct StoredBlock {
  Coupling coupling;
  BlockView block;
};

/// Each distinct block of a block Toeplitz matrix, once. A distant block is kept as a core C in
/// Z = U_row C U_column^T. A component's real basis U serves all its blocks of a tier, and the
/// components of a group share their cores.
class BlockStore {
 public:
  /// A coupling's block in tier 0, or else its core.
  struct Block {
    BlockView entries;
    int tier;
    Op op;  ///< which makes `entries` the coupling's own, where its reverse is stored
  };

  /// The source's structure must outlive the store. See `takes_factored` for `compression`.
  /// Whole blocks are taken from any `known` store, of the same components and source, that has
  /// them.
  BlockStore(const BlockSource& source, double compression, Observer& observer,
             const BlockStore* known = nullptr);

  /// B_row^T Z B_column, for a structure with the same parts whose functions are the columns of
  /// each component's B. It shares the cores of the far tier, and has all nearer blocks whole.
  BlockStore(const Structure& structure, const BlockStore& full,
             const std::vector<RealMatrix>& bases);

  /// Gives the far tier the least bases that hold it to `cutoff` in the matrix scaled
  /// by these currents of each component's functions.
  void recompress(const std::vector<std::vector<double>>& currents, double cutoff);

  [[nodiscard]] const Structure& structure() const { return *structure_; }
  [[nodiscard]] const Grouping& grouping() const;
  [[nodiscard]] const CouplingIndex& index() const { return index_; }

  /// For any coupling that some pair of parts has.
  [[nodiscard]] Block block(const Coupling& coupling) const;
  /// The block of a coupling in tier 0, or of its reverse, whichever is stored.
  [[nodiscard]] const Matrix& whole(const Coupling& coupling) const {
    return wholes_[index_.find(coupling)];
  }
  /// All of a tier: couplings of the structure in tier 0, and of its grouping in the others.
  [[nodiscard]] std::vector<StoredBlock> stored_blocks(int tier) const;

  /// For each function of a component, 1 / sqrt|Z_ii|; for a combination, what keeps its norm.
  [[nodiscard]] const std::vector<double>& scales(int component) const {
    return scales_[component];
  }
  /// U, for a tier above 0.
  [[nodiscard]] const RealMatrix& basis(int tier, int component) const {
    return bases_[tier][component];
  }

  [[nodiscard]] double bytes() const;

 private:
  /// For each coupling of the groups, its tier and, above tier 0, its core.
  struct Cores {
    Grouping grouping;
    CouplingIndex index{grouping.structure()};
    std::vector<int> tiers = std::vector<int>(index.couplings().size());
    std::vector<Core> entries{tiers.size()};
  };
  class Filler;

  const Structure* structure_;
  CouplingIndex index_;
  std::vector<Matrix> wholes_;  ///< in the order of the index; empty for a distant block
  std::shared_ptr<const Cores> cores_;
  int first_distant_tier_ = 1;
  std::vector<std::vector<double>> scales_;
  std::array<std::vector<RealMatrix>, tier_count> bases_;
};

/// The blocks of some tiers, with both ends.
struct TierRange {
  int first = 0, last = far_tier;

  [[nodiscard]] bool contains(int tier) const { return tier >= first && tier <= last; }
};

/// The product with the matrix of a store, Z_half.
class StoreProduct : public LinearOperator {
 public:
  virtual void apply_tiers(ConstMatrixView currents, MatrixView voltages,
                           TierRange range) const = 0;
};

/// By FFT. The store must outlive it. `expected_rows` is how many vectors will be multiplied in
/// all.
[[nodiscard]] std::unique_ptr<StoreProduct> fft_product(const BlockStore& store,
                                                        double expected_rows,
                                                        bool single_precision);

}  // namespace ninefold
