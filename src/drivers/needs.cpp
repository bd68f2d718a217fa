#include "drivers/needs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "analysis/surface_currents.hpp"
#include "core/format.hpp"
#include "core/text.hpp"
#include "ninefold/errors.hpp"
#include "tuning/field_model.hpp"

namespace ninefold {

Needs::Needs(std::initializer_list<std::pair<Cause, double>> parts) {
  for (const auto& [cause, size] : parts) bytes_[cause] += size;
}

Needs Needs::operator+(const Needs& other) const {
  Needs sum;
  std::ranges::transform(bytes_, other.bytes_, sum.bytes_.begin(), std::plus());
  return sum;
}

double Needs::bytes() const { return std::reduce(bytes_.begin(), bytes_.end()); }

Needs::Cause Needs::largest() const {
  return static_cast<Cause>(std::ranges::max_element(bytes_) - bytes_.begin());
}

std::string Needs::advice(Index port_count) const {
  constexpr std::array<std::string_view, cause_count> texts{
      "the solver. Use fewer cells or a coarser mesh",
      "the S matrix of {}. Use fewer cells or ports",
      "the adaptive sweep's S matrices of {}. Use fewer ports, or sweep = \"discrete\"",
      "the currents on the whole mesh. Use fewer cells or a coarser mesh",
      "the currents and port waves of the excitations. Ask for fewer excitations",
      "the far field. Ask for fewer directions under [far_field], or fewer excitations",
      "the scans. Give them fewer directions, or leave out all_ports",
      "the monostatic cross-section. Ask for fewer directions under [monostatic]",
      "the files of surface currents. Leave out currents = true",
      "the element patterns of {}. Ask for fewer directions, or leave out element_patterns",
      "what is stored of each of {}. Have the run keep less under [store]",
      "the near fields. Ask for fewer points under [[near_field]], or fewer excitations"};
  return fmt::format("The largest part, {}, is for ", format_bytes(bytes_[largest()])) +
         fmt::format(fmt::runtime(texts[largest()]), counted(port_count, "port"));
}

void require_memory(const Needs& needs, double limit_bytes, Index ports, const std::string& where) {
  if (needs.bytes() <= limit_bytes) return;
  const auto [need, limit] = format_need_and_limit(needs.bytes(), limit_bytes);
  throw InputError(
      where,
      fmt::format(
          "this would need about {} of memory, and the limit is {}. {}, or allow more memory.",
          need, limit, needs.advice(ports)));
}

void require_disk_space(const Needs& needs, double present_bytes, Index ports,
                        const std::filesystem::path& folder) {
  namespace fs = std::filesystem;
  std::error_code error;
  fs::path existing = fs::absolute(folder, error);
  while (!fs::exists(existing, error) && existing.has_relative_path())
    existing = existing.parent_path();
  const fs::space_info space = fs::space(existing, error);
  const double room = static_cast<double>(space.available) + present_bytes;
  // Some file systems report no size at all.
  if (error || space.capacity == 0 || needs.bytes() <= room) return;
  const auto [need, limit] = format_need_and_limit(needs.bytes(), room);
  throw InputError(
      folder.string(),
      fmt::format("the results need at least {} of disk space, and {} is free. {}. Or ask for "
                  "fewer frequencies, make room, or give another folder with --out.",
                  need, limit, needs.advice(ports)));
}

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
  const auto points = static_cast<double>(all_points(request.near_fields).size());

  // Bytes for each of these, in memory and in the files, from their layouts.
  constexpr double direction_bytes = 100, vtu_memory = 600, vtu_disk = 60, csv_row = 100,
                   pattern_row = 40, field_memory = 900, field_disk = 350;
  constexpr double field_tables = tuning::most_field_grid_bytes + tuning::most_field_table_bytes;
  constexpr double complex_bytes = sizeof(Complex), s_entry = 34 + complex_bytes;
  const double networks =
      1 + static_cast<int>(request.z_matrix) + static_cast<int>(request.y_matrix);
  const double pattern_files = pattern_row * std::ssize(far_field.formats) * angles;
  return {
      .memory = {{Needs::ports, 6 * complex_bytes * ports * ports},
                 {Needs::unknowns, 3 * complex_bytes * structure.coefficients()},
                 {Needs::directions, direction_bytes * directions},
                 {Needs::scans, direction_bytes * scan_directions},
                 {Needs::currents, currents > 0 ? vtu_memory * triangles : 0},
                 {Needs::near_fields, points > 0 ? field_memory * points + field_tables : 0}},
      .disk = {{Needs::ports, frequencies * networks * s_entry * ports * ports},
               {Needs::excitations, frequencies * csv_row * excitations * ports},
               {Needs::scans, frequencies * csv_row * scan_rows},
               {Needs::directions, solves * excitations * (csv_row * directions + pattern_files)},
               {Needs::port_patterns, solves * patterns * (complex_bytes * angles + pattern_files)},
               {Needs::currents, solves * vtu_disk * currents * triangles},
               {Needs::near_fields, solves * excitations * field_disk * points}}};
}

}  // namespace ninefold
