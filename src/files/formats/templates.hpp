#pragma once

#include <filesystem>

#include "case/case.hpp"

namespace ninefold {

inline constexpr const char* templates_folder_name = "refined_templates";

/// Writes the templates of `refined` as MSH files, in the case's unit, into `templates_folder_name`
/// within `folder`. Beside them, case.toml is `input` on those meshes, with its ports' gaps stated
/// and no [mesh]. The model of `input` is not looked at.
void write_templates(const Model& refined, const Case& input, const std::filesystem::path& folder);

}  // namespace ninefold
