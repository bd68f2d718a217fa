#pragma once

#include "analysis/excitation.hpp"
#include "analysis/figures.hpp"
#include "analysis/network.hpp"
#include "analysis/superposition.hpp"

/// How a solved array responds to excitations and scans.
namespace ninefold {

class BodyLosses;

/// Where the user expects the beam.
[[nodiscard]] Direction aim_of(const Excitation& excitation);

/// A row for each excitation.
struct Responses {
  Matrix incident, reflected;  ///< waves [sqrt(W)]
  Matrix sources;              ///< for Superposition::radiate
  /// In metal, loads and bodies; undefined where there is loss, and no currents.
  std::vector<Losses> losses;
  std::vector<double> extinction_w;  ///< what bodies and all else take from a plane wave
};

/// `currents` are those of the excitations. If they are empty, the ports are superposed.
/// `bodies` may be null where there are no currents either way.
[[nodiscard]] Responses respond(const Superposition& solution, const Matrix& s,
                                std::span<const Excitation> excitations,
                                const std::vector<std::string>& array_names, Matrix currents,
                                const BodyLosses* bodies);
/// Takes each port's radiated power from its pattern, as dielectrics need, where the sphere is
/// sampled.
void integrate_radiation(const Superposition& solution, std::vector<Powers>& of_ports);
/// Searches the whole sphere for each of the same excitations.
[[nodiscard]] std::vector<Figures> find_figures(const Superposition& solution,
                                                std::span<const Excitation> excitations,
                                                const Responses& responses);

/// Each port's share of the array's powers while all ports have 1 W in phase.
[[nodiscard]] std::vector<Powers> powers_in_phase(const Superposition& solution, const Matrix& s);

/// In each direction, the field of the beam that is steered there, as one row.
[[nodiscard]] FarFields scan_fields(const Superposition& solution, const Beamformer& beamformer,
                                    std::span<const Direction> directions, Observer& observer);

/// A beam that is steered to one direction of a scan.
struct ScanPoint {
  std::vector<ActivePort> ports;
  Index central_port, worst_port;  ///< the latter has the largest active reflection
  double tarc, tarc_db, gain_dbi, realized_gain_dbi;

  /// From one row of waves, and the intensity [W/sr] in the direction.
  [[nodiscard]] static ScanPoint of(const std::vector<Gap>& ports, ConstMatrixView incident,
                                    ConstMatrixView reflected, Index row, Index central_port,
                                    double intensity);
};

/// Calls visit(i, point) for each i of `indices` in turn, with the beam steered to direction i of
/// the scan. `fields` are from `scan_fields`; where they are empty, gains are undefined.
void visit_scan(const Scan& scan, const Beamformer& beamformer, const std::vector<Gap>& ports,
                double frequency_hz, const Matrix& s, const FarFields& fields,
                std::span<const Index> indices,
                const std::function<void(Index, const ScanPoint&)>& visit);

}  // namespace ninefold
