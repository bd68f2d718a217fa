#pragma once

#include "analysis/mesh_indicator.hpp"
#include "case/case.hpp"
#include "strategy/forecast.hpp"

namespace ninefold {

/// S changes by a quarter of the reaction, for ports with 1 W incident.
inline constexpr double port_indicator_scale = 0.25;

/// For each row of a plane wave's voltages and currents: what turns an error of its reaction into
/// one of its pattern, relative to the peak.
[[nodiscard]] std::vector<double> wave_indicator_scales(const Structure& structure,
                                                        double frequency_hz,
                                                        ConstMatrixView voltages,
                                                        ConstMatrixView currents);

/// What one mesh gives at one frequency.
struct PassSolution {
  Matrix response;       ///< S; with no ports, some patterns over their peaks
  double indicator = 0;  ///< the worst excitation's, in the same unit
};

/// What a pass solves. `point` is among those of an infinite array, set after set.
struct PassCase {
  double frequency_hz;
  Index point = 0;
};

/// Solves all ports, or with none a few of the case's plane waves; of an infinite array, the point
/// and the one furthest from it. Raises the `errors` to those of this solution.
[[nodiscard]] PassSolution solve_pass(const Structure& structure, const MeshIndicator& indicator,
                                      PassCase at, const Case& input,
                                      std::vector<TemplateErrors>& errors, Observer& observer);

/// Of an infinite array at each of some rising frequencies: its worst point, with the indicator
/// there.
[[nodiscard]] std::vector<std::pair<double, PassCase>> survey_cell(
    const Structure& cell, const MeshIndicator& indicator, std::span<const double> frequencies_hz,
    const Case& input, Observer& observer);

/// The solver's, in a pass.
[[nodiscard]] SolverOptions pass_options(const Case& input);
/// Of a pass at the case's highest frequency.
[[nodiscard]] Forecast forecast_pass(const Structure& structure, const Case& input);

}  // namespace ninefold
