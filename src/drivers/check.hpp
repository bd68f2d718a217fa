#pragma once

#include "files/formats/check_report.hpp"

namespace ninefold {

/// Takes the steps of a run up to its first solve, and reports a refusal in place of throwing it.
[[nodiscard]] CheckReport check_case(const Case& input, const Structure& structure);

/// Writes the assembled arrays as a VTU file. Throws InputError, starting with `where`, if they
/// have too many triangles.
void preview(const Structure& structure, const std::filesystem::path& file,
             const std::string& where);

}  // namespace ninefold
