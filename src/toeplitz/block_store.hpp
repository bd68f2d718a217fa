#pragma once

#include <span>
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

/// Each distinct block of the impedance matrix [ohm], once. A distant block is kept as its core C
/// in Z = U_row C U_column^T, where each component's real basis U serves all its distant blocks.
class BlockStore {
 public:
  struct Block {
    Matrix entries;
    bool compressed = false;
  };

  /// The structure must outlive the store.
  BlockStore(const Structure& structure, double frequency_hz, const FillOptions& options,
             Observer& observer);

  [[nodiscard]] const Structure& structure() const { return *structure_; }
  [[nodiscard]] const CouplingIndex& index() const { return index_; }
  /// In the order of `index().couplings()`.
  [[nodiscard]] const std::vector<Block>& blocks() const { return blocks_; }

  /// For each function of a component, 1 / sqrt|Z_ii|.
  [[nodiscard]] const std::vector<double>& scales(int component) const {
    return scales_[component];
  }
  /// U; its columns are orthonormal once its rows are multiplied by `scales`.
  [[nodiscard]] const RealMatrix& far_basis(int component) const { return bases_[component]; }

  [[nodiscard]] double bytes() const;

 private:
  const Structure* structure_;
  CouplingIndex index_;
  std::vector<Block> blocks_;
  std::vector<std::vector<double>> scales_;
  std::vector<RealMatrix> bases_;
};

/// True if the two are far enough apart for their block to be compressed.
[[nodiscard]] bool is_distant(const Structure& structure, const Coupling& coupling);

/// left^T z right, for real `left` and `right`.
[[nodiscard]] Matrix sandwich(View<const double> left, ConstMatrixView z, View<const double> right);

}  // namespace ninefold
