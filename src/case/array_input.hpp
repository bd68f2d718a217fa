#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "case/files.hpp"
#include "case/table.hpp"
#include "lattice/model.hpp"
#include "ninefold/observer.hpp"

namespace ninefold {

inline constexpr std::size_t max_arrays = 256;

/// Reads `unit` and every [[array]] of a case, with their meshes, into metres. If they
/// `will_be_refined`, every port gets a gap. Otherwise a mesh with an edge of more than half a
/// wavelength at `highest_frequency_hz` is refused.
[[nodiscard]] Model read_model(const Table& root, double highest_frequency_hz, bool will_be_refined,
                               Files& files, Observer& observer);

inline constexpr char own_cell_letter = 'X', no_cell_letter = '.';

struct CellMap {
  Site count{1, 1};
  std::string letters;  ///< x fastest; empty where the array has no map
  bool is_infinite = false;
};

/// Reads `count` and `map` of an [[array]]. `kind_letters` are those of its kinds of cell.
[[nodiscard]] CellMap read_cell_map(const Table& array, const std::optional<Lattice>& lattice,
                                    std::string_view kind_letters, double unit_m);

}  // namespace ninefold
