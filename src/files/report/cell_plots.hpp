#pragma once

#include <map>

#include "analysis/twin.hpp"
#include "files/report/selection.hpp"

namespace ninefold::report {

/// Packs what the report shows of an infinite array: frequency after frequency, for each sheet, the
/// points of its directions.
class CellPlots {
 public:
  /// A scan, or a plane wave's one direction, thinned to a grid of angles.
  struct Sheet {
    Scan scan;
    Index set;  ///< of the stored cell
    bool is_wave;
    AngleGrid angles;
    std::vector<Index> directions;  ///< those angles, as indices in the scan
  };

  /// Says in the selection's notes what it leaves out.
  CellPlots(const Results& results, const Request& request, Selection& shown);

  [[nodiscard]] const std::vector<Index>& frequencies() const { return frequencies_; }
  [[nodiscard]] const std::vector<Sheet>& sheets() const { return sheets_; }

  /// Their wavenumbers over that of free space.
  void add_surface_waves(const std::vector<double>& indices) { surface_waves_.push_back(indices); }
  void add_port_point(Index sheet, const CellResponse& point, Complex active,
                      const FieldQuantities& field);
  void add_wave_point(Index sheet, const CellResponse& point, bool is_from_above);
  void add_blind(Index sheet, double frequency_hz, const std::vector<BlindAngle>& angles);

  [[nodiscard]] Json json() const;

 private:
  void add_powers(Index sheet, const std::string& prefix, const CellResponse& point, Index drive);

  std::vector<double> frequencies_hz_;
  std::vector<Index> frequencies_;
  std::vector<Sheet> sheets_;
  std::vector<std::vector<double>> surface_waves_;
  std::vector<std::map<std::string, Phasors>> values_;  ///< of each sheet, by quantity
  std::vector<std::vector<Json>> blind_;
};

/// The same of one scan of a twin, for the points of its Curves.
class TwinPlots {
 public:
  /// Each port's departure is kept in as many of the directions as `copies` of it leave room for.
  TwinPlots(Index directions, Index copies);
  void add(const TwinPoint& point);
  [[nodiscard]] Json json() const;

 private:
  Index directions_, added_ = 0;
  std::vector<Index> mapped_;
  Phasors infinite_, rms_, departures_;
};

}  // namespace ninefold::report
