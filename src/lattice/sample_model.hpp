#pragma once

#include "lattice/model.hpp"

namespace ninefold {

/// The same templates in arrays of few cells: `cells` along an axis on which all are alike. Of a
/// map it keeps the outer columns and rows too, and some that have each kind of cell, holes
/// included. Cells that did not meet before may do so now.
[[nodiscard]] Model sample_of(Model model, int cells);

}  // namespace ninefold
