#pragma once

#include "analysis/response.hpp"

namespace ninefold {

/// A finite array beside its infinite twin, in one direction of a scan.
struct TwinPoint {
  Index central_port;
  Complex finite, infinite;  ///< the active reflections of that port
  /// The distance between the two for each port; undefined if it is not driven, or has no twin.
  std::vector<double> departures;
  double rms_departure = 0;
  Index worst_port;

  /// `reflections` are those of the twin's ports, which have these Gap::index.
  TwinPoint(const std::vector<Gap>& ports, const ScanPoint& point, std::span<const int> indices,
            std::span<const Complex> reflections);
};

}  // namespace ninefold
