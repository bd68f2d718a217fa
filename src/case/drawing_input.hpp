#pragma once

#include <array>
#include <string_view>

#include "case/table.hpp"
#include "elements/meshing_job.hpp"

namespace ninefold {

inline constexpr std::array<std::string_view, 6> drawing_keys{"polygon",  "disc", "box",
                                                              "cylinder", "via",  "wire"};

/// The metal that an array or a kind of cell draws with `drawing_keys`, in metres.
[[nodiscard]] std::vector<FlatFace> read_drawing(const Table& owner, double unit_m);

}  // namespace ninefold
