#pragma once

#include <array>
#include <string_view>

#include "case/element_input.hpp"
#include "case/files.hpp"

namespace ninefold {

inline constexpr std::array<std::string_view, 8> drawing_keys{
    "polygon", "disc", "box", "cylinder", "via", "wire", "copper", "drill"};

/// The metal that an array or a kind of cell draws with `drawing_keys`, in metres.
[[nodiscard]] std::vector<FlatFace> read_drawing(const Table& owner, const MeshingFrame& frame,
                                                 Files& files, Observer& observer);

}  // namespace ninefold
