#pragma once

#include <optional>

#include "case/board/artwork.hpp"

namespace ninefold::board {

/// The copper that the figures leave: for each island its rim, then its holes. Detail below
/// `resolution` is smoothed away. Throws InputError, starting with `where`.
[[nodiscard]] std::vector<std::vector<Ring>> merged_copper(const Artwork& artwork,
                                                           const std::optional<Bounds>& crop,
                                                           double resolution,
                                                           const std::string& where);

}  // namespace ninefold::board
