#pragma once

#include "core/linear_operator.hpp"
#include "toeplitz/block_store.hpp"

namespace ninefold {

/// The product with the whole matrix of a store, Z_half, by FFT. The store must outlive it.
/// `expected_rows` is how many vectors will be multiplied in all.
[[nodiscard]] std::unique_ptr<LinearOperator> fft_product(const BlockStore& store,
                                                          double expected_rows,
                                                          bool single_precision);

}  // namespace ninefold
