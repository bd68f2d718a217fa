#pragma once

#include "analysis/cell_response.hpp"
#include "analysis/twin.hpp"
#include "files/formats/text_file.hpp"

namespace ninefold {

/// The CSV files that only an infinite array, or a twin, has.
class CellTables {
 public:
  explicit CellTables(const std::filesystem::path& folder, std::size_t bodies = 0);

  /// What starts a row: a scan or an excitation, and its direction.
  struct Key {
    std::string_view name;
    double frequency_hz, theta_deg, phi_deg;
  };
  /// A port, from 0, that is driven alone.
  void add_element_field(const Key& key, Index port, const FieldQuantities& field);
  /// The modes and the balance of one of a point's drives, which `drive_name` names.
  void add_drive(const Key& key, std::string_view drive_name, const CellResponse& response,
                 Index drive);
  void add_twin(const Key& key, const TwinPoint& point);
  /// Those that have a row appear.
  void commit();

 private:
  CsvFile patterns_, modes_, powers_, twin_;
};

}  // namespace ninefold
