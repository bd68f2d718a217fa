#pragma once

#include <string>
#include <string_view>

namespace ninefold {

/// Throws InputError unless a STEP file has its last line and every entity that it refers to.
/// OpenCASCADE would leave out the surfaces that such damage touches, and say nothing.
void require_whole_step(std::string_view text, const std::string& name);

}  // namespace ninefold
