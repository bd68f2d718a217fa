#pragma once

#include <optional>
#include <span>
#include <vector>

#include "toeplitz/entries.hpp"
#include "toeplitz/impedance_operator.hpp"

namespace ninefold {

/// The equations at one frequency: the impedance matrix, plus z g g^T for each gap g with a load z.
class System {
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

  System(BlockStore store, double frequency_hz, const Products& products);
  System(const Structure& structure, double frequency_hz, const FillOptions& options,
         const Products& products, Observer& observer)
      : System({structure, frequency_hz, options, observer}, frequency_hz, products) {}

  [[nodiscard]] const Structure& structure() const { return store_.structure(); }
  [[nodiscard]] double rounding() const { return products_.rounding; }
  [[nodiscard]] const BlockStore& store() const { return store_; }
  [[nodiscard]] const std::vector<LoadedGap>& loads() const { return loads_; }

  /// |Z_ii| [ohm] of each coefficient. The norm of currents is weighted by it.
  [[nodiscard]] const std::vector<double>& weights() const { return weights_; }
  /// The norm of each row.
  [[nodiscard]] std::vector<double> norms(ConstMatrixView currents) const;

  /// `voltages` becomes (Z + loads) currents + voltages, with its joints folded.
  void add_product(ConstMatrixView currents, MatrixView voltages);

  /// Frees the transformed blocks until the next product.
  void reset_products(const Products& products);

  /// The entries between two lists of unknowns, with loads. No block may be compressed.
  [[nodiscard]] Matrix entries(std::span<const Unknown> rows,
                               std::span<const Unknown> columns) const;

 private:
  BlockStore store_;
  std::vector<LoadedGap> loads_;
  std::vector<double> weights_;
  Products products_;
  std::optional<ImpedanceOperator> operator_;
};

/// Adds z g g^T of each load to the entries between two lists of unknowns.
void add_loads(std::span<const System::LoadedGap> loads, std::span<const Unknown> rows,
               std::span<const Unknown> columns, MatrixView out);

/// Solves a System, perhaps roughly. Every solver is one of these and an iteration that checks it.
class Inverse {
 public:
  virtual ~Inverse() = default;

  /// Turns voltages into the currents that they drive, in the form that Structure describes.
  /// One call at a time.
  virtual void apply(MatrixView vectors) const = 0;
};

}  // namespace ninefold
