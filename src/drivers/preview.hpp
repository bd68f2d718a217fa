#pragma once

#include <string>

#include "lattice/structure.hpp"

namespace ninefold {

inline constexpr Index max_preview_triangles = 10'000'000;

/// A VTU file of the assembled arrays in metres, with each triangle's component (the paper's 1 to
/// 9), array, part and port. Throws InputError, starting with `where`, past the limit above.
[[nodiscard]] std::string preview_file(const Structure& structure, const std::string& where);

}  // namespace ninefold
