#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "case/table.hpp"
#include "lattice/model.hpp"

namespace ninefold {

inline constexpr char own_cell_letter = 'X', no_cell_letter = '.';

struct CellMap {
  Site count{1, 1};
  std::string letters;  ///< x fastest; empty where the array has no map
};

/// Reads `count` and `map` of an [[array]]. `kind_letters` are those of its kinds of cell.
[[nodiscard]] CellMap read_cell_map(const Table& array, const std::optional<Lattice>& lattice,
                                    std::string_view kind_letters, double unit_m);

}  // namespace ninefold
