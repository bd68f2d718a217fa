#pragma once

#include "core/matrix.hpp"

namespace ninefold::test {

/// Entries with real and imaginary parts uniform in (-1, 1).
[[nodiscard]] Matrix random_matrix(Index rows, Index cols, unsigned seed);

[[nodiscard]] double largest_entry(ConstMatrixView a);

/// The largest |a - b|; infinite if the shapes differ or an entry is not a number.
[[nodiscard]] double largest_difference(ConstMatrixView a, ConstMatrixView b);

}  // namespace ninefold::test
