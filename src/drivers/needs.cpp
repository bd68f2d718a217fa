#include "drivers/needs.hpp"

#include <algorithm>

#include "analysis/surface_currents.hpp"

namespace ninefold {

OutputNeeds output_needs(const Request& request, const Structure& structure, Index frequencies,
                         Index solves) {
  const double ports = static_cast<double>(structure.ports.size());
  const double excitations = static_cast<double>(request.excitations.size());
  const FarFieldRequest& far_field = request.far_field;
  const double angles = static_cast<double>(far_field.angles.size());
  const double directions = angles + static_cast<double>(far_field.uv.points().size());
  const auto triangles = static_cast<double>(first_triangles(structure).back());
  double scan_directions = 0, scan_rows = 0;
  for (const Scan& scan : request.scans) {
    scan_directions = std::max(scan_directions, static_cast<double>(scan.angles.size()));
    scan_rows += static_cast<double>(scan.angles.size()) * (scan.all_ports ? 1 + ports : 1);
  }
  const auto currents =
      static_cast<double>(std::ranges::count_if(request.excitations, &Excitation::currents));
  const double patterns = far_field.element_patterns ? ports : 0;

  // Bytes for each of these, in memory and in the files, from their layouts.
  constexpr double direction_bytes = 100, vtu_memory = 600, vtu_disk = 60, csv_row = 100,
                   pattern_row = 40;
  constexpr double complex_bytes = sizeof(Complex), s_entry = 34 + complex_bytes;
  const double networks =
      1 + static_cast<int>(request.z_matrix) + static_cast<int>(request.y_matrix);
  return {.memory_bytes = 6 * complex_bytes * ports * ports +
                          3 * complex_bytes * structure.coefficients +
                          direction_bytes * (directions + scan_directions) +
                          (currents > 0 ? vtu_memory * triangles : 0),
          .disk_bytes =
              frequencies * (networks * s_entry * ports * ports +
                             csv_row * (excitations * ports + scan_rows)) +
              solves *
                  (csv_row * excitations * directions + complex_bytes * patterns * angles +
                   pattern_row * std::ssize(far_field.formats) * (excitations + patterns) * angles +
                   vtu_disk * currents * triangles)};
}

}  // namespace ninefold
