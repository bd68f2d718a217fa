#pragma once

#include "toeplitz/block_store.hpp"
#include "toeplitz/convolution.hpp"

namespace ninefold {

/// The product with the whole impedance matrix of a store, by FFT; no gap has its load.
class ImpedanceOperator {
 public:
  /// The store must outlive this. `expected_rows` is how many vectors will be multiplied in all.
  ImpedanceOperator(const BlockStore& store, double expected_rows);

  /// voltages += Z currents, in the form that Structure describes, neither with gaps between its
  /// columns. One call at a time.
  void add_product(ConstMatrixView currents, MatrixView voltages);

  /// Of the transformed blocks.
  [[nodiscard]] double bytes() const { return whole_.bytes() + compressed_.bytes(); }

 private:
  const BlockStore* store_;
  Convolution whole_, compressed_;
  Matrix workspace_, far_currents_, far_voltages_;
};

}  // namespace ninefold
