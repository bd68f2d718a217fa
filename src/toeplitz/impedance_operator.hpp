#pragma once

#include <memory>

#include "toeplitz/block_store.hpp"

namespace ninefold {

/// The product with the whole impedance matrix of a store, by FFT; no gap has its load.
class ImpedanceOperator {
 public:
  /// The store must outlive this. `expected_rows` is how many vectors will be multiplied in all.
  ImpedanceOperator(const BlockStore& store, double expected_rows, bool single_precision = false);
  ~ImpedanceOperator();

  /// voltages += Z currents, in the form that Structure describes. One call at a time.
  void add_product(ConstMatrixView currents, MatrixView voltages);

 private:
  template <class Real>
  class Tiers;
  std::unique_ptr<Tiers<float>> single_;
  std::unique_ptr<Tiers<double>> double_;
};

}  // namespace ninefold
