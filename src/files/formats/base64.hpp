#pragma once

#include <cstddef>
#include <span>
#include <string>

namespace ninefold {

/// With padding, and no line breaks.
void append_base64(std::string& text, std::span<const std::byte> bytes);

}  // namespace ninefold
