#pragma once

#include <array>
#include <vector>

#include "ninefold/observer.hpp"
#include "toeplitz/coupling_index.hpp"

namespace ninefold {

struct FillOptions {
  /// Relative accuracy of the integral over one pair of triangles.
  double quadrature = 1e-5;
  /// What a distant block may lose, in the matrix scaled to a unit diagonal; 0 keeps all whole.
  double compression = 0;
};

/// Blocks are graded by distance. Tier 0 is kept whole; each further one has its own, smaller
/// bases.
inline constexpr int tier_count = 3;

/// The tier that a coupling's distance allows.
[[nodiscard]] int tier_of(const Structure& structure, const Coupling& coupling);

/// Each distinct block of the impedance matrix [ohm], once. A distant block is kept as its core C
/// in Z = U_row C U_column^T, where a component's real basis U serves all its blocks of that tier.
class BlockStore {
 public:
  struct Block {
    Matrix entries;
    int tier = 0;
  };

  /// The structure must outlive the store.
  BlockStore(const Structure& structure, double frequency_hz, const FillOptions& options,
             Observer& observer);

  /// B_row^T Z B_column, for a structure with the same parts whose functions are the columns of
  /// each component's B.
  BlockStore(const Structure& structure, const BlockStore& full,
             const std::vector<RealMatrix>& bases);

  [[nodiscard]] const Structure& structure() const { return *structure_; }
  [[nodiscard]] const CouplingIndex& index() const { return index_; }
  /// In the order of `index().couplings()`.
  [[nodiscard]] const std::vector<Block>& blocks() const { return blocks_; }

  /// For each function of a component, 1 / sqrt|Z_ii|; for a combination, what keeps its norm.
  [[nodiscard]] const std::vector<double>& scales(int component) const {
    return scales_[component];
  }
  /// U, for a tier above 0; its columns are orthonormal once its rows are multiplied by `scales`.
  [[nodiscard]] const RealMatrix& basis(int tier, int component) const {
    return bases_[tier][component];
  }

  [[nodiscard]] double bytes() const;

 private:
  const Structure* structure_;
  CouplingIndex index_;
  std::vector<Block> blocks_;
  std::vector<std::vector<double>> scales_;
  std::array<std::vector<RealMatrix>, tier_count> bases_;
};

void divide_rows(View<double> matrix, const std::vector<double>& scales);

/// left^T z right, for real `left` and `right`.
[[nodiscard]] Matrix sandwich(View<const double> left, ConstMatrixView z, View<const double> right);

}  // namespace ninefold
