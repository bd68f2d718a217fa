#pragma once

#include "lattice/block_source.hpp"

namespace ninefold {

/// The Galerkin blocks [ohm] of the PMCHWT equations for a structure with bodies. Between the
/// electric and magnetic terms of its Sheets, each medium adds
///   [ eta L     j eta0 K       ]     L = j k Int Int (f . f' - div f div' f' / k^2) G dS' dS
///   [ j eta0 K  eta0^2 L / eta ]     K = Int f . Int grad G x f' dS' dS, the principal value.
/// Above a ground an electric current has minus its mirror image, and a magnetic one plus it. A
/// part's block with itself also has its Links, and the metal's surface impedance.
[[nodiscard]] std::unique_ptr<BlockSource> body_blocks(const Structure& structure,
                                                       double frequency_hz, double accuracy);

/// What one medium adds. Re(x^H Z x) / 2 is the power [W] that currents x give to it.
[[nodiscard]] std::unique_ptr<BlockSource> medium_blocks(const Structure& structure,
                                                         double frequency_hz, double accuracy,
                                                         int medium);

/// Whether parts so far apart lie in the same copy of a body.
[[nodiscard]] inline bool couples(const Body& body, Site offset) {
  return (offset.x == 0 || body.runs[0]) && (offset.y == 0 || body.runs[1]);
}

}  // namespace ninefold
