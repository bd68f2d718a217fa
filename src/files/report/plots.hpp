#pragma once

#include "analysis/response.hpp"
#include "files/report/selection.hpp"

namespace ninefold::report {

/// Packs the values of a Selection, which are added frequency by frequency in its order, as the
/// JSON that the page's scripts read. Its arguments must outlive it.
class Plots {
 public:
  Plots(const Results& results, const Selection& shown)
      : results_(results), shown_(shown), scans_(shown.scans.size()) {}

  /// `pattern` has the co- and the cross-polar rE [V] in a column for each direction, and
  /// `currents` is from the scene, or null.
  void add_view(Index excitation, const Merits& merits, ConstMatrixView incident,
                ConstMatrixView reflected, Matrix pattern, const Json& currents);
  /// To the last view, for each of the near fields that are shown; `fields` is a row from
  /// NearField.
  void add_near_field(Index number, ConstMatrixView fields);
  void add_network(const Matrix& s, const std::vector<double>& tarcs);
  void add_scan_point(Index scan, const ScanPoint& point, double axial_ratio_db);
  /// `fields` are those of Solved::monostatic.
  void add_monostatic(const Matrix& fields);

  /// An infinite array's view has only currents.
  void add_currents(Index excitation, const Json& currents);

  /// `cell` is from CellPlots, and `twin` has a TwinPlots for each scan; or they are null.
  [[nodiscard]] std::string json(const Json& cell, const Json& twin) const;

 private:
  struct ScanCurves {
    Index central_port = 0;
    Phasors tarc, active, gain, ratio;
  };
  [[nodiscard]] Json network_json() const;

  const Results& results_;
  const Selection& shown_;
  std::vector<std::vector<Json>> views_;  ///< [frequency][excitation]
  Phasors diagonal_, entries_, tarc_, vv_, hh_;
  std::vector<ScanCurves> scans_;
};

}  // namespace ninefold::report
