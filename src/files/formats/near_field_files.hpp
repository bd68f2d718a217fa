#pragma once

#include "case/field_points.hpp"
#include "core/matrix.hpp"
#include "files/formats/text_file.hpp"

namespace ninefold {

/// near_field.csv, and a VTU file in near_fields/ for each call of `add`.
class NearFieldFiles {
 public:
  explicit NearFieldFiles(const std::filesystem::path& folder);

  /// `fields` is a row from NearField, and `stem` starts the name of the VTU file.
  void add(const FieldPoints& where, const std::string& excitation, const std::string& stem,
           double frequency_hz, ConstMatrixView fields);
  void commit() { table_.commit(); }

 private:
  std::filesystem::path folder_;
  CsvFile table_;
};

}  // namespace ninefold
