#include "drivers/mesh_pass.hpp"

#include "analysis/cell_request.hpp"
#include "drivers/solve_cell.hpp"
#include "strategy/frequency_solver.hpp"
#include "strategy/sample_drives.hpp"
#include "strategy/sensitivity.hpp"
#include "tuning/cell_model.hpp"
#include "tuning/mesh_model.hpp"

namespace ninefold {
namespace {

constexpr int pattern_directions = 100;

/// Some of the waves that the request has, evenly spread over them.
std::vector<PlaneWave> trial_waves(const Request& request) {
  constexpr Index most = 8;
  std::vector<PlaneWave> all;
  for (const Excitation& excitation : request.excitations) {
    if (excitation.is_plane_wave()) all.push_back(std::get<PlaneWave>(excitation.source));
  }
  const Index directions = request.monostatic.size(), taken = std::min(directions, most / 2);
  for (Index i = 0; i < taken; ++i) {
    const Direction from =
        request.monostatic.direction(i * (directions - 1) / std::max<Index>(taken - 1, 1));
    all.insert(all.end(), {{from, 1, 0}, {from, 0, 1}});
  }
  std::vector<PlaneWave> waves(std::min(most, std::ssize(all)));
  for (std::size_t i = 0; i < waves.size(); ++i) waves[i] = all[i * all.size() / waves.size()];
  return waves;
}

/// Some spread points of an infinite array's case, and their indices.
struct SomePoints {
  std::vector<Index> indices;
  std::vector<CellPoint> points;

  SomePoints(const Structure& cell, const Plan& plan, PassCase from, Index most) {
    const auto all = joined(cell_points(plan.request, cell, plan.array_names, from.frequency_hz));
    indices = spread_points(all, most, from.point);
    for (const Index i : indices) points.push_back(all[i]);
  }
};

/// The response has S, and for plane waves the modes' amplitudes.
PassSolution solve_cell_pass(const Structure& cell, const MeshIndicator& indicator, PassCase at,
                             const Case& input, std::vector<TemplateErrors>& errors,
                             Observer& observer) {
  const Plan plan = plan_run(input, cell);
  require_fit(plan, std::ssize(cell.ports), input.name);
  const double frequency_hz = at.frequency_hz;
  const std::vector<CellPoint> points = SomePoints(cell, plan, at, tuning::pass_directions).points;
  CellSolver solver(cell, pass_options(input), std::ssize(points));
  PassSolution solution;
  std::vector<Complex> response;
  for (std::size_t i = 0;
       const CellAnswer& answer : solver.solve(frequency_hz, points, observer).answers) {
    solution.indicator = std::max(
        solution.indicator,
        indicate_point(indicator, frequency_hz, points[i], solver.currents(answer), &errors));
    response.insert(response.end(), answer.s.data(), answer.s.data() + answer.s.size());
    if (points[i++].is_wave)
      response.insert(response.end(), answer.amplitudes.data(),
                      answer.amplitudes.data() + answer.amplitudes.size());
  }
  solution.response = Matrix({response.data(), 1, std::ssize(response), 1});
  return solution;
}

}  // namespace

std::vector<std::pair<double, PassCase>> survey_cell(const Structure& cell,
                                                     const MeshIndicator& indicator,
                                                     std::span<const double> frequencies_hz,
                                                     const Case& input, Observer& observer) {
  const Plan plan = plan_run(input, cell);
  constexpr double rough = 0.02;  // of S: it only compares indicators
  CellSolver solver(cell, {.tolerance = rough, .memory_bytes = input.solver.memory_bytes},
                    std::min<Index>(cell_point_count(plan.request), tuning::surveyed_directions),
                    2 * rough);
  std::vector<std::pair<double, PassCase>> worst(frequencies_hz.size());
  for (const Index index : interpolation_order(frequencies_hz)) {
    const double hertz = frequencies_hz[index];
    const auto [indices, points] = SomePoints(cell, plan, {hertz}, tuning::surveyed_directions);
    const CellSolution solution = solver.solve(hertz, points, observer);
    for (const Index i : solution.strongest) {
      const double value =
          indicate_point(indicator, hertz, points[i], solver.currents(solution.answers[i]));
      if (value >= worst[index].first) worst[index] = {value, {hertz, indices[i]}};
    }
  }
  return worst;
}

SolverOptions pass_options(const Case& input) {
  return {.tolerance = tuning::pass_accuracy * input.mesh_tolerance.value(),
          .memory_bytes = input.solver.memory_bytes};
}

Forecast forecast_pass(const Structure& structure, const Case& input) {
  const double hertz = input.request.frequencies.values_hz.back();
  if (structure.periodicity)
    return forecast_cell(structure, hertz, pass_options(input), tuning::pass_directions);
  return forecast(structure, hertz, pass_options(input),
                  std::max<Index>(1, std::ssize(structure.ports)));
}

std::vector<double> wave_indicator_scales(const Structure& structure, double frequency_hz,
                                          ConstMatrixView voltages, ConstMatrixView currents) {
  std::vector<double> scales =
      scattered_peaks(structure, frequency_hz, voltages, currents, pattern_directions);
  for (double& scale : scales) scale = scale > 0 ? 1 / scale : 0;
  return scales;
}

PassSolution solve_pass(const Structure& structure, const MeshIndicator& indicator, PassCase at,
                        const Case& input, std::vector<TemplateErrors>& errors,
                        Observer& observer) {
  if (structure.periodicity)
    return solve_cell_pass(structure, indicator, at, input, errors, observer);
  const double frequency_hz = at.frequency_hz;
  const SolverOptions options = pass_options(input);
  PassSolution solution;
  const auto indicate = [&](ConstMatrixView currents, const std::vector<double>& scales) {
    for (const double value : indicator(frequency_hz, currents, scales, &errors))
      solution.indicator = std::max(solution.indicator, value);
  };
  if (const Index ports = std::ssize(structure.ports); ports > 0) {
    FrequencySolver solver(structure, frequency_hz, options, ports, observer);
    solution.response = solver.solve_ports(0, ports, [&](Index, ConstMatrixView currents) {
      indicate(currents, std::vector(currents.rows, port_indicator_scale));
    });
    return solution;
  }
  const Matrix voltages = plane_wave_voltages(structure, frequency_hz, trial_waves(input.request));
  const Matrix currents =
      FrequencySolver(structure, frequency_hz, options, voltages.rows(), observer).solve(voltages);
  const auto scales = wave_indicator_scales(structure, frequency_hz, voltages, currents);
  indicate(currents, scales);
  const auto [theta, phi] =
      far_fields(structure, frequency_hz, currents, spread_directions(pattern_directions));
  solution.response = Matrix(2 * theta.rows(), theta.cols());
  for (Index i = 0; i < theta.size(); ++i) {
    const Complex scale = scales[i % theta.rows()] / radiation_factor(wavenumber(frequency_hz));
    solution.response.data()[2 * i] = scale * theta.data()[i];
    solution.response.data()[2 * i + 1] = scale * phi.data()[i];
  }
  return solution;
}

}  // namespace ninefold
