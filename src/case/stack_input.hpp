#pragma once

#include "case/table.hpp"
#include "lattice/stack.hpp"

namespace ninefold {

/// The keys `ground` and `layer` of a case file's root. Throws InputError.
[[nodiscard]] Stack read_stack(const Table& root, double unit_m, double highest_frequency_hz);

}  // namespace ninefold
