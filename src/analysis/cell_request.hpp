#pragma once

#include "case/request.hpp"
#include "lattice/structure.hpp"
#include "strategy/periodic/cell_answer.hpp"

/// What a request asks of an infinite array. Each scan, and then each excitation, is a set of
/// points.
namespace ninefold {

/// Adds a scan where one is needed, and an excitation whose currents can be shown. Throws
/// InputError for what has no meaning for an infinite array.
void complete_cell_request(Request& request, const Structure& cell,
                           const std::vector<std::string>& array_names,
                           const std::string& case_name);

/// Whether an excitation drives one cell alone. Its points are the directions of the far field,
/// since its pattern in each is that of a cell while all are steered there.
[[nodiscard]] inline bool drives_one_cell(const Excitation& excitation) {
  return !excitation.is_plane_wave() && !std::holds_alternative<Steering>(excitation.source);
}

/// A cell without ports is scanned by plane waves.
[[nodiscard]] std::vector<std::vector<CellPoint>> cell_points(
    const Request& request, const Structure& cell, const std::vector<std::string>& array_names,
    double frequency_hz);

/// How many those are.
[[nodiscard]] Index cell_point_count(const Request& request);

/// What a finite array asks of its infinite twin: its scans, without their tapers.
[[nodiscard]] Request twin_request(const Request& request);

}  // namespace ninefold
