#pragma once

#include "files/report/field_sheet.hpp"
#include "files/report/scene.hpp"
#include "files/results/results.hpp"

namespace ninefold::report {

/// At most `most` of 0 to `count` - 1, rising: those of `first` as far as they go, and the rest
/// spread evenly.
[[nodiscard]] std::vector<Index> choose(Index count, Index most,
                                        const std::vector<Index>& first = {});

/// A grid of angles as a few curves, which run along its longer side.
struct Curves {
  /// Says in `notes` what it leaves out of `what`.
  Curves(const AngleGrid& grid, const std::string& what, std::vector<std::string>& notes);

  bool along_theta;
  std::vector<double> x_deg, fixed_deg;
  std::vector<Index> directions;  ///< indices in the grid, curve after curve
};

/// What the report shows of some results, thinned to about 21 MB at the most. A view is one
/// excitation at one solved frequency: its patterns, port waves and currents.
struct Selection {
  /// `request` is the one that the results answer, and `extent_m` the size of the arrays.
  Selection(const Results& results, const Request& request, Vec3 extent_m, Index central);

  std::vector<std::string> notes;  ///< on what is left out
  Scene scene;
  std::vector<Index> excitations;
  AngleGrid cuts;  ///< whole great circles through the zenith
  UvGrid uv;
  std::vector<Direction> directions;  ///< of the cuts, then of the u-v grid
  std::vector<Index> view_frequencies;
  Index opening_view = 0;  ///< among those frequencies
  Index central_port;
  std::vector<Index> network_frequencies, columns;  ///< of S; its diagonal is always whole
  std::vector<Scan> scans;  ///< the request's first few, or else a uniform beam of all ports
  std::vector<Curves> scan_curves;
  std::optional<Curves> monostatic;
  std::vector<FieldSheet> near_fields;  ///< the request's first few
};

}  // namespace ninefold::report
