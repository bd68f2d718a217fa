#pragma once

#include "analysis/response.hpp"
#include "files/formats/text_file.hpp"

namespace ninefold {

inline constexpr std::array<std::string_view, 12> table_names{
    "ports.csv",           "far_field.csv", "far_field_uv.csv", "excitations.csv",
    "active.csv",          "scan.csv",      "scan_ports.csv",   "monostatic_rcs.csv",
    "element_pattern.csv", "floquet.csv",   "power.csv",        "twin.csv"};

inline constexpr std::string_view loss_columns =
    "surface_wave_power_w,dielectric_loss_w,metal_loss_w,load_loss_w";
CsvFile& add_losses(CsvFile& file, const Losses& losses);
/// Those that end a header, each after a comma. Bodies go by number: their names are any text.
[[nodiscard]] std::string body_loss_columns(std::size_t bodies);
CsvFile& add_body_losses(CsvFile& file, const Losses& losses, std::size_t bodies);

/// The CSV files of a folder, row by row. The request must outlive this.
class Tables {
 public:
  Tables(const std::filesystem::path& folder, const Request& request, std::size_t bodies = 0);

  void add_ports(const std::vector<Gap>& ports, const std::vector<std::string>& array_names);
  /// For a direction of the request's grid of theta and phi, or of u and v.
  void add_far_field(const Excitation& excitation, double frequency_hz, bool uv, Index direction,
                     const FieldQuantities& field);
  void add_excitation(const Excitation& excitation, double frequency_hz, bool solved,
                      const Merits& merits, const std::vector<ActivePort>& ports);
  void add_active(const Excitation& excitation, double frequency_hz,
                  const std::vector<ActivePort>& ports);
  void add_scan(const Scan& scan, double frequency_hz, Index direction, const ScanPoint& point);
  /// `fields` are those of Solved::monostatic.
  void add_monostatic(double frequency_hz, const AngleGrid& angles, const Matrix& fields);
  /// Those that have a row appear.
  void commit();

 private:
  const FarFieldRequest* far_field_;
  std::vector<std::array<double, 2>> uv_points_;
  std::vector<Direction> uv_directions_;
  bool with_rcs_;
  std::size_t bodies_;
  CsvFile ports_, fields_, uv_fields_, excitations_, active_, scan_, scan_ports_, monostatic_;
};

}  // namespace ninefold
