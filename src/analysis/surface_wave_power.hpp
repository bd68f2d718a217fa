#pragma once

#include <span>

#include "lattice/structure.hpp"
#include "physics/layers/surface_waves.hpp"

namespace ninefold {

/// Equally spaced, and enough to integrate the power that metal within some bounds sends into a
/// wave.
[[nodiscard]] std::vector<double> azimuths_for(const SurfaceWave& wave, const Bounds& bounds);

/// The power [W] that surface waves carry past the edge of the metal, for each row of sources.
/// Those are currents, or with `bases` the amplitudes of RadiatingModes.
[[nodiscard]] std::vector<double> surface_wave_power(const Structure& structure,
                                                     double frequency_hz, ConstMatrixView sources,
                                                     std::span<const RealMatrix> bases = {});

}  // namespace ninefold
