#include "drivers/solve_cell.hpp"

#include <fmt/format.h>

#include "analysis/body_losses.hpp"
#include "analysis/losses.hpp"
#include "analysis/polarized_beams.hpp"
#include "core/linalg.hpp"
#include "core/parallel.hpp"
#include "drivers/mesh_pass.hpp"
#include "tuning/cell_model.hpp"

namespace ninefold {
namespace {

void note_onsets(const CellSolution& solution, std::span<const CellPoint> points,
                 double frequency_hz, Observer& observer) {
  std::vector<Direction> found;
  for (std::size_t i = 0; i < points.size(); ++i) {
    // At the horizon that is the beam itself, and no news.
    if (solution.answers[i].is_at_onset && std::abs(std::cos(points[i].direction.theta_rad)) > 0.01)
      found.push_back(points[i].direction);
  }
  if (found.empty()) return;
  observer.note(fmt::format(
      "At {:.9g} Hz, theta = {:g} and phi = {:g}{} lie at a grating lobe's onset, where the field "
      "has "
      "no bound. The lobe is taken to be {:.2g} degrees above the horizon.",
      frequency_hz, degrees(found[0].theta_rad), degrees(found[0].phi_rad),
      found.size() > 1 ? fmt::format(", and {} more directions,", found.size() - 1) : "",
      degrees(tuning::onset)));
}

}  // namespace

double indicate_point(const MeshIndicator& indicator, double frequency_hz, const CellPoint& point,
                      const Matrix& currents, std::vector<TemplateErrors>* errors) {
  return std::ranges::max(indicator(frequency_hz, currents,
                                    std::vector(currents.rows(), port_indicator_scale), errors,
                                    point.bloch(wavenumber(frequency_hz))));
}

std::vector<CellPoint> joined(const std::vector<std::vector<CellPoint>>& sets) {
  std::vector<CellPoint> all;
  for (const std::vector<CellPoint>& set : sets) all.insert(all.end(), set.begin(), set.end());
  return all;
}

void CellRun::polarize(double frequency_hz, std::vector<std::vector<CellPoint>>& sets,
                       CellSolution& solution) const {
  const Structure& cell = solver_.cell();
  std::vector<Aperture> apertures(sets.size());
  auto next = std::ranges::transform(request_.scans, apertures.begin(), &Scan::aperture).out;
  for (const Excitation& excitation : request_.excitations)
    *next++ =
        excitation.is_polarized() ? std::get<Steering>(excitation.source).aperture : Aperture();
  for (std::size_t set = 0, first = 0; set < sets.size(); first += sets[set++].size()) {
    if (!apertures[set].polarization || cell.ports.empty()) continue;
    const Beamformer beamformer(apertures[set], cell.ports, array_names_, "");
    for (std::size_t i = 0; i < sets[set].size(); ++i)
      mix_drives(beamformer, cell.lattice, frequency_hz, sets[set][i], solution.answers[first + i]);
  }
}

SolvedCell CellRun::solve(double frequency_hz, Observer& observer, Solved* solved,
                          const MeshIndicator* indicator) {
  const Structure& cell = solver_.cell();
  auto sets = cell_points(request_, cell, array_names_, frequency_hz);
  CellSolution solution = solver_.solve(frequency_hz, joined(sets), observer);
  polarize(frequency_hz, sets, solution);
  const std::vector<CellPoint> points = joined(sets);
  note_onsets(solution, points, frequency_hz, observer);
  const auto currents_of = [&](Index point) { return solver_.currents(solution.answers[point]); };

  if (solved != nullptr) {
    solved->statistics = solution.statistics;
    if (!cell.ports.empty()) solved->s = solution.answers.front().s;
    for (Index point = 0, row = -std::ssize(request_.scans);
         const std::vector<CellPoint>&set : sets) {
      if (row >= 0 && !drives_one_cell(request_.excitations[row])) {
        multiply<Complex>(1, points[point].drives, Op::transpose, currents_of(point), Op::none, 0,
                          solved->currents.view().rows_from(row, 1));
      }
      point += std::ssize(set);
      ++row;
    }
    for (const Index point : indicator != nullptr ? solution.strongest : std::vector<Index>()) {
      solved->mesh_indicator =
          std::max(solved->mesh_indicator,
                   indicate_point(*indicator, frequency_hz, points[point], currents_of(point)));
    }
  }

  SolvedCell result{.error_estimate = solution.statistics.error_estimate,
                    .sweep_error = solution.sweep_error};
  for (const Gap& port : cell.ports) result.port_indices.push_back(port.index);
  const CellBodyLosses bodies(cell, frequency_hz, tolerance_, std::ssize(points));
  const bool needs_currents = !has_lossless_metal(cell, frequency_hz) || bodies.needs_currents();
  for (Index first = 0; const std::vector<CellPoint>& set : sets) {
    std::vector<CellResponse>& responses = result.sets.emplace_back(set.size());
    parallel_for(std::ssize(set), [&](Index i) {
      const Matrix currents = needs_currents ? currents_of(first + i) : Matrix();
      responses[i] = CellResponse::of(cell, frequency_hz, set[i],
                                      std::move(solution.answers[first + i]), currents, bodies);
    });
    for (const CellResponse& response : responses) {
      for (const Losses& losses : response.losses) warn_of_leaks(cell.stack, losses, 1, observer);
    }
    first += std::ssize(set);
  }
  return result;
}

}  // namespace ninefold
