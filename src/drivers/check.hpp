#pragma once

#include "files/formats/check_report.hpp"

namespace ninefold {

struct CheckedCase {
  Structure structure;  ///< with a mesh tolerance, on a guess of the refined templates
  CheckReport report;
};

/// Takes the steps of a run up to its first solve, and reports a refusal in place of throwing it.
[[nodiscard]] CheckedCase check_case(const Case& input, Observer& observer);

/// Writes the assembled arrays as a VTU file. Throws InputError, starting with `where`, if they
/// have too many triangles.
void preview(const Structure& structure, const std::filesystem::path& file,
             const std::string& where);

}  // namespace ninefold
