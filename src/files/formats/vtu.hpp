#pragma once

#include <filesystem>
#include <string>

#include "analysis/surface_currents.hpp"
#include "case/field_points.hpp"

/// Binary VTU files, for ParaView. The mesh has the triangles of all parts, part after part, and
/// each gets its `component` (the paper's 1 to 9), `array` and `part`, from 1. With bodies it
/// also gets its Face.
namespace ninefold {

/// Writes currents/STEM_FREQUENCY.vtu in a folder.
void write_currents(const std::filesystem::path& folder, const std::string& stem,
                    double frequency_hz, const Structure& structure, const Mesh& mesh,
                    const MeshCurrents& currents);

/// Writes near_fields/STEM_FREQUENCY.vtu. A grid's points are joined by lines, faces or boxes.
void write_near_field(const std::filesystem::path& folder, const std::string& stem,
                      double frequency_hz, const FieldPoints& where,
                      const std::vector<std::array<Complex, 3>>& electric,
                      const std::vector<std::array<Complex, 3>>& magnetic);

/// The arrays, with the `gap_numbers` of their triangles.
void write_preview(const std::filesystem::path& file, const Structure& structure, const Mesh& mesh,
                   std::vector<int> gap_numbers);

}  // namespace ninefold
