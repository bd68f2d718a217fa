#pragma once

#include "analysis/cell_request.hpp"
#include "analysis/mesh_indicator.hpp"
#include "drivers/plan.hpp"
#include "strategy/periodic/cell_solver.hpp"

namespace ninefold {

/// An infinite array, or a finite one's twin, through the frequencies of a run.
class CellRun {
 public:
  /// The arguments must outlive this.
  CellRun(const Structure& cell, const Request& request, const Plan& plan)
      : request_(request),
        array_names_(plan.array_names),
        tolerance_(plan.solver.tolerance),
        solver_(cell, plan.solver, cell_point_count(request), request.frequencies.sweep_tolerance) {
  }

  /// Gives any `solved` what a finite array's has: S in the first direction, the excitations'
  /// currents, and with an `indicator` the mesh's.
  [[nodiscard]] SolvedCell solve(double frequency_hz, Observer& observer, Solved* solved = nullptr,
                                 const MeshIndicator* indicator = nullptr);

 private:
  /// Gives the points of polarized beams their one drive.
  void polarize(double frequency_hz, std::vector<std::vector<CellPoint>>& sets,
                CellSolution& solution) const;

  const Request& request_;
  const std::vector<std::string>& array_names_;
  double tolerance_;
  CellSolver solver_;
};

/// The largest indicator of the sources of a solved point. Raises any `errors` to theirs.
[[nodiscard]] double indicate_point(const MeshIndicator& indicator, double frequency_hz,
                                    const CellPoint& point, const Matrix& currents,
                                    std::vector<TemplateErrors>* errors = nullptr);

/// One set after another.
[[nodiscard]] std::vector<CellPoint> joined(const std::vector<std::vector<CellPoint>>& sets);

}  // namespace ninefold
