#pragma once

#include <memory>

#include "core/linear_operator.hpp"
#include "lattice/structure.hpp"

namespace ninefold {

/// The product with one body's part Z_m of the matrix, between all coefficients of a finite array.
/// The structure must outlive it.
[[nodiscard]] std::unique_ptr<LinearOperator> body_product(const Structure& structure,
                                                           double frequency_hz, double tolerance,
                                                           int medium);

}  // namespace ninefold
