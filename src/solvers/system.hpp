#pragma once

#include "toeplitz/block_store.hpp"
#include "toeplitz/entries.hpp"

namespace ninefold {

/// The norm of currents in which iterations work and are judged: |x|^2 = Sum |Z_ii| |x_i|^2.
struct CurrentNorm {
  const Structure* structure;
  std::vector<double> weights;  ///< |Z_ii| [ohm]

  /// Of each row.
  [[nodiscard]] std::vector<double> operator()(ConstMatrixView currents) const {
    return of(currents);
  }
  template <class T>
  [[nodiscard]] std::vector<double> of(View<const T> currents) const;
};

/// The matrix of the equations: that of a store, plus z g g^T for each gap g with a load z. It
/// takes closed currents to folded voltages, and each of its inverses takes them back; see DofMap.
class System final : public LinearOperator {
 public:
  struct LoadedGap {
    const Gap* gap;
    Complex impedance;
  };

  /// How the matrix will be multiplied.
  struct Products {
    double count = 1;  ///< of vectors, in all
    bool single_precision = false;
    double rounding = 1e-12;  ///< the relative error that they leave in the currents
  };

  /// The frequency is that of the loads.
  System(BlockStore store, double frequency_hz, const Products& products);

  [[nodiscard]] const Structure& structure() const { return store_.structure(); }
  [[nodiscard]] double rounding() const { return products_.rounding; }
  [[nodiscard]] const BlockStore& store() const { return store_; }
  [[nodiscard]] const std::vector<LoadedGap>& loads() const { return loads_; }
  [[nodiscard]] const CurrentNorm& norm() const { return norm_; }

  void apply(ConstMatrixView currents, MatrixView voltages) const override;
  void apply_single(View<const SingleComplex> currents,
                    View<SingleComplex> voltages) const override;
  /// The product with only some blocks, and all loads.
  [[nodiscard]] Matrix of_tiers(ConstMatrixView currents, TierRange range) const;
  /// See BlockStore.
  void recompress(const std::vector<std::vector<double>>& currents, double cutoff) {
    product_.reset();
    store_.recompress(currents, cutoff);
  }
  /// Frees the transformed blocks until the next product.
  void reset_products(const Products& products);

  /// The entries between two lists of unknowns, with loads. No block may be compressed.
  [[nodiscard]] Matrix entries(std::span<const Unknown> rows,
                               std::span<const Unknown> columns) const;

 private:
  /// `multiply` is the member of StoreProduct to call.
  template <class T>
  void apply_to(View<const T> currents, View<T> voltages, const auto& multiply, auto... more) const;

  BlockStore store_;
  std::vector<LoadedGap> loads_;
  CurrentNorm norm_;
  Products products_;
  mutable std::unique_ptr<StoreProduct> product_;
};

/// Adds z g g^T of each load to the entries between two lists of unknowns.
template <class T>
void add_loads(std::span<const System::LoadedGap> loads, std::span<const Unknown> rows,
               std::span<const Unknown> columns, View<T> out) {
  if (loads.empty()) return;
  const auto on_rows = unknowns_by_coefficient(rows), on_columns = unknowns_by_coefficient(columns);
  for (const auto& [gap, impedance] : loads) {
    const std::vector<GapTerm> row_weights = weights_on(on_rows, gap->terms);
    for (const auto& [col, right] : weights_on(on_columns, gap->terms)) {
      for (const auto& [row, left] : row_weights)
        out(row, col) += static_cast<T>(left * right * impedance);
    }
  }
}

}  // namespace ninefold
