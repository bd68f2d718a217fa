#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace ninefold {

/// What a STEP file defines, to hold against what OpenCASCADE makes of it.
struct StepContents {
  std::size_t faces = 0;
  std::size_t tessellations = 0;   ///< faces and surfaces that are given only as triangles
  std::size_t external_parts = 0;  ///< references to other files
};

/// Throws InputError unless a STEP file has its last line and every entity that it refers to.
/// OpenCASCADE would leave out the surfaces that such damage touches, and say nothing.
StepContents require_whole_step(std::string_view text, const std::string& name);

/// Renames the entities that hold triangles, so that every OpenCASCADE skips them. Recent ones
/// would make faces with no surface of them, on which Gmsh crashes.
void hide_tessellations(std::string& text);

/// The unit of length [m] that a STEP file declares for its geometry, if any.
[[nodiscard]] std::optional<double> step_unit(std::string_view text);

}  // namespace ninefold
