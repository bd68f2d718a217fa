#include "drivers/analyses.hpp"

#include "analysis/body_losses.hpp"
#include "analysis/polarized_beams.hpp"
#include "core/progress.hpp"
#include "drivers/warning_log.hpp"
#include "physics/fields/near_field.hpp"

namespace ninefold {
namespace {

constexpr std::string_view whole_phase = "Far fields";

/// For one of several frequencies: whatever its own phases do, the whole stands at `done`.
class StepObserver : public WarningLog {
 public:
  StepObserver(Observer& next, double done) : WarningLog(next), done_(done) {}
  void progress(std::string_view /*phase*/, double /*fraction*/) override {
    WarningLog::progress(whole_phase, done_);
  }

 private:
  double done_;
};

void analyse_excitations(const StoredSolution& stored, const Superposition& solution,
                         const AnalysisTask& task, const AnalysisWriter& writer,
                         Observer& observer) {
  if (solution.sphere_samples() == 0) {
    observer.warning(
        "the arrays are too many wavelengths across to search the whole sphere, so peaks, beam "
        "widths and side lobes are left out. The patterns asked for are complete.");
  }
  const std::span excitations(task.request.excitations);
  const auto angles = task.request.far_field.angles.directions(),
             uv = task.request.far_field.uv.directions();
  const Index directions =
      std::max({solution.sphere_samples(), std::ssize(angles), std::ssize(uv)});
  const Index batch =
      rows_within(solution.work_bytes(), 2 * (solution.structure().coefficients() + directions));
  const Matrix s = stored.s();
  std::optional<BodyLosses> bodies;
  if (task.has_currents || solution.has_currents()) {
    bodies.emplace(solution.structure(), solution.frequency_hz(), task.tolerance,
                   solution.sphere_samples() > 0);
  }
  std::vector<Figures> figures;
  Progress progress(observer, "Far fields", excitations.size());
  for_batches(std::ssize(excitations), batch, [&](Index first, Index size) {
    const auto some = excitations.subspan(first, size);
    const Responses responses =
        respond(solution, s, some, task.array_names,
                task.has_currents ? stored.excitation_currents(first, size) : Matrix(),
                bodies ? &*bodies : nullptr);
    writer.add_waves(first, responses.incident, responses.reflected);
    writer.far_field(false).write(first, solution.radiate(responses.sources, angles));
    writer.far_field(true).write(first, solution.radiate(responses.sources, uv));
    std::ranges::copy(find_figures(solution, some, responses), std::back_inserter(figures));
    progress.advance(size);
  });
  progress.finish();
  for (const Figures& own : figures) {
    // Less than the error of S is no sign of anything.
    const double entering_w = std::isnan(own.accepted_w)
                                  ? own.radiated_w + own.losses.total_w()
                                  : std::max(own.accepted_w, 100 * task.tolerance);
    warn_of_leaks(solution.structure().stack, own.losses, entering_w, observer);
  }
  writer.add_figures(std::move(figures));
}

void analyse_near_fields(const StoredSolution& stored, const Superposition& solution,
                         const AnalysisTask& task, const AnalysisWriter& writer,
                         Observer& observer) {
  const std::vector<Vec3> points = all_points(task.request.near_fields);
  if (points.empty()) return;
  const Structure& structure = solution.structure();
  const NearField near(structure, solution.frequency_hz(), points);
  const std::span excitations(task.request.excitations);
  constexpr Index most_at_once = 16;
  const Index batch = rows_within(solution.work_bytes(),
                                  structure.coefficients() + field_parts * std::ssize(points));
  Progress progress(observer, "Near fields", excitations.size() * points.size());
  for_batches(std::ssize(excitations), std::min(batch, most_at_once), [&](Index first, Index size) {
    const auto some = excitations.subspan(first, size);
    const Matrix currents =
        task.has_currents ? stored.excitation_currents(first, size)
                          : solution.currents(incident_waves(
                                some, structure.ports, task.array_names, solution.frequency_hz()));
    writer.add_near_fields(first, near(currents, some, &progress));
  });
  progress.finish();
}

void analyse(const StoredSolution& stored, const AnalysisTask& given, h5::Group group,
             Observer& observer) {
  const Superposition solution(stored.ports(), given.spare_bytes);
  const std::vector<Gap>& ports = solution.structure().ports;
  const Request request =
      with_polarizations(given.request, ports, given.array_names, {solution.frequency_hz()},
                         [&](Index /*solved*/) { return Superposition(solution); });
  const AnalysisTask task{request, given.array_names, given.has_currents, given.spare_bytes,
                          given.tolerance};
  const AnalysisWriter writer(std::move(group), task.request, std::ssize(ports));
  analyse_excitations(stored, solution, task, writer, observer);
  analyse_near_fields(stored, solution, task, writer, observer);
  if (task.request.far_field.element_patterns && !ports.empty()) {
    const AngleGrid& angles = task.request.far_field.angles;
    const FieldWriter target = writer.add_element_patterns(stored.precision());
    Progress progress(observer, "Element patterns", std::ssize(ports) * angles.size());
    solution.port_patterns(angles.directions(), std::ssize(angles.phi_deg),
                           [&](Index first_port, Index first_direction, const FarFields& fields) {
                             target.write(first_port, fields, first_direction);
                             progress.advance(fields.theta.size());
                           });
    progress.finish();
  }
  for (Index number = 0; const Scan& scan : task.request.scans) {
    const Beamformer beamformer(scan.aperture, ports, task.array_names, scan.where);
    writer.add_scan(number++,
                    scan_fields(solution, beamformer, scan.angles.directions(), observer));
  }
}

}  // namespace

void store_network(const ResultsWriter& writer, Index frequency_index, const Matrix& s,
                   const Request& request, const std::vector<Gap>& ports) {
  if (ports.empty()) return;
  const std::vector<Complex> references = reference_impedances(ports);
  writer.add_network(frequency_index, "s", s);
  if (request.z_matrix) writer.add_network(frequency_index, "z", impedance_matrix(s, references));
  if (request.y_matrix) writer.add_network(frequency_index, "y", admittance_matrix(s, references));
}

void analyse_frequencies(std::span<const Index> frequency_indices,
                         const std::function<StoredSolution(Index)>& solution_at,
                         const AnalysisTask& task, const h5::Group& target, Observer& observer) {
  const Index count = std::ssize(frequency_indices);
  for (Index done = 0; const Index index : frequency_indices) {
    StepObserver step(observer, static_cast<double>(done++) / static_cast<double>(count));
    analyse(solution_at(index), task, target.add_group(std::to_string(index)),
            count == 1 ? observer : step);
  }
  if (count > 1) observer.progress(whole_phase, 1);
}

}  // namespace ninefold
