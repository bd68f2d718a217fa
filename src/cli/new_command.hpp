#pragma once

#include <filesystem>
#include <string>

namespace ninefold {

/// `ninefold new TYPE DIR`: writes DIR/case.toml, and never replaces one that is there.
void new_command(const std::string& type, const std::filesystem::path& folder);

}  // namespace ninefold
