#pragma once

#include <limits>

#include "analysis/sphere_pattern.hpp"

namespace ninefold {

/// Stands for a figure that does not exist or could not be worked out.
inline constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

/// A half-power width, on a great circle through the peak.
struct BeamCut {
  double width_deg = undefined;
  /// Phi of the circle's plane, from 0 to 180, once the peak is turned along its meridian to the
  /// nearer pole: 0 runs along x and 90 along y.
  double plane_deg = undefined;
};

/// The main lobe of a pattern.
struct Beam {
  double intensity = undefined;  ///< [W/sr] at the peak
  double theta_deg = undefined, phi_deg = undefined;
  /// Between the half-power points on the great circles through the peak along theta and along phi;
  /// 360 where there are none.
  double width_theta_deg = undefined, width_phi_deg = undefined;
  /// The highest other lobe on the peak's side of the xy plane, against the peak.
  double side_lobe_db = undefined;
  double front_to_back_db = undefined;
  BeamCut narrowest, widest;  ///< of all great circles through the peak
};

/// Of peaks that are equal to 0.01 dB it takes the nearest to `aim`, whose phi also says which
/// circle is along theta at a pole.
[[nodiscard]] Beam find_beam(const SpherePattern& pattern, Direction aim);

}  // namespace ninefold
