#pragma once

#include "analysis/cell_response.hpp"

/// Beams with a set polarization. Their weights depend on the patterns, so they are known only
/// after the solve, which must keep the currents of each group of ports apart.
namespace ninefold {

/// The excitations' incident waves, with those of every polarized beam's groups below them.
[[nodiscard]] Matrix waves_by_group(std::span<const Excitation> excitations,
                                    const std::vector<Gap>& ports,
                                    const std::vector<std::string>& array_names,
                                    double frequency_hz);

/// From the currents of those waves to the currents of the excitations.
[[nodiscard]] Matrix mixed_currents(std::span<const Excitation> excitations,
                                    const Structure& structure,
                                    const std::vector<std::string>& array_names,
                                    double frequency_hz, Matrix currents);

/// The request with Aperture::shares. `solution_at` takes an index of the rising `solved_hz`,
/// between which the shares are interpolated. It is kept, and called when they are first needed.
[[nodiscard]] Request with_polarizations(Request request, const std::vector<Gap>& ports,
                                         const std::vector<std::string>& array_names,
                                         const std::vector<double>& solved_hz,
                                         const std::function<Superposition(Index)>& solution_at);

/// For an infinite array: the drives from whose losses those of any mixture of the groups follow.
[[nodiscard]] Matrix trial_drives(const Beamformer& beamformer, double frequency_hz,
                                  Direction towards);
/// Leaves a point that was solved with those drives, and its answer, the one polarized drive.
void mix_drives(const Beamformer& beamformer, const Lattice& lattice, double frequency_hz,
                CellPoint& point, CellAnswer& answer);

}  // namespace ninefold
