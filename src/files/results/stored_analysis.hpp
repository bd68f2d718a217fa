#pragma once

#include <span>

#include "analysis/figures.hpp"
#include "case/request.hpp"
#include "files/results/hdf5.hpp"

/// What a request asks of one solved frequency, as results.h5 holds it.
namespace ninefold {

/// The datasets e_theta and e_phi of a group.
struct FieldWriter {
  h5::Dataset theta, phi;

  FieldWriter(const h5::Group& group, const h5::Shape& shape, h5::Type type = h5::Type::complex128)
      : theta(group.add("e_theta", type, shape)), phi(group.add("e_phi", type, shape)) {}
  void write(Index first_row, const FarFields& fields, Index first_direction = 0) const;
};

/// Fills an empty group. The request must outlive it.
class AnalysisWriter {
 public:
  AnalysisWriter(h5::Group group, const Request& request, Index ports);

  /// For the excitations from `first`, a row each.
  void add_waves(Index first, ConstMatrixView incident, ConstMatrixView reflected) const;
  [[nodiscard]] const FieldWriter& far_field(bool uv) const { return uv ? uv_fields_ : fields_; }
  /// Of all excitations.
  void add_figures(std::vector<Figures> figures) const;
  [[nodiscard]] FieldWriter add_element_patterns(h5::Type precision) const;
  void add_scan(Index scan, const FarFields& fields) const;
  /// For the excitations from `first`, rows from NearField for the points of all near fields.
  void add_near_fields(Index first, ConstMatrixView fields) const;

 private:
  h5::Group group_, scans_;
  const Request* request_;
  h5::Dataset incident_, reflected_;
  FieldWriter fields_, uv_fields_;
  std::vector<h5::Dataset> near_fields_;
};

/// Reads what an AnalysisWriter wrote. Each FarFields has one row.
class StoredAnalysis {
 public:
  explicit StoredAnalysis(h5::Group group) : group_(std::move(group)) {}

  [[nodiscard]] std::vector<Figures> figures() const;
  /// The "incident" or the "reflected" waves [sqrt(W)], a row for each of the excitations.
  [[nodiscard]] Matrix waves(const std::string& name, std::span<const Index> excitations) const;
  /// On the grid of theta and phi, or on that of u and v.
  [[nodiscard]] FarFields far_field(Index excitation, bool uv = false) const {
    return fields(uv ? "uv_far_field" : "far_field", excitation);
  }
  [[nodiscard]] FarFields element_pattern(Index port) const {
    return fields("element_patterns", port);
  }
  /// In each direction of a scan, the field of the beam that is steered there.
  [[nodiscard]] FarFields scan_field(Index scan) const {
    return fields("scans/" + std::to_string(scan), 0);
  }
  /// As a row from NearField.
  [[nodiscard]] Matrix near_field(Index number, Index excitation, const FieldPoints& asked) const;

 private:
  [[nodiscard]] FarFields fields(const std::string& name, Index row) const;

  h5::Group group_;
};

}  // namespace ninefold
