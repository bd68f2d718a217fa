#include "drivers/frequency_steps.hpp"

#include "analysis/losses.hpp"
#include "analysis/polarized_beams.hpp"
#include "core/progress.hpp"
#include "drivers/mesh_pass.hpp"
#include "physics/radiation.hpp"
#include "solvers/iterative/iteration.hpp"
#include "solvers/port_currents.hpp"

namespace ninefold {
namespace {

namespace fs = std::filesystem;

/// Takes the mesh's indicator of the trial ports among these, and of the first.
void indicate_ports(const FrequencyJob& job, const PortCurrents& currents, Solved& solved) {
  constexpr Index most = 12;
  if (job.indicator == nullptr) return;
  const std::vector<Index> trials = trial_ports(job.structure, most);
  for (Index row = 0; row < currents.rows(); ++row) {
    if (row > 0 && std::ranges::count(trials, currents.ports()[row]) == 0) continue;
    const auto values = (*job.indicator)(job.frequency_hz, currents.expanded(row, 1),
                                         std::array{port_indicator_scale});
    solved.mesh_indicator = std::max(solved.mesh_indicator, values.front());
  }
}

/// The same of plane waves, which count only where there are no ports.
void indicate_waves(const FrequencyJob& job, ConstMatrixView voltages, ConstMatrixView currents,
                    Solved& solved) {
  if (job.indicator == nullptr || !job.structure.ports.empty()) return;
  const auto scales = wave_indicator_scales(job.structure, job.frequency_hz, voltages, currents);
  for (const double value : (*job.indicator)(job.frequency_hz, currents, scales))
    solved.mesh_indicator = std::max(solved.mesh_indicator, value);
}

Matrix driving_waves(const FrequencyJob& job) {
  return waves_by_group(job.plan.request.excitations, job.structure.ports, job.plan.array_names,
                        job.frequency_hz);
}

}  // namespace

void take_ports(const FrequencyJob& job, const Modes& modes, const PortCurrents& currents,
                const SolutionWriter& writer, Solved& solved) {
  const std::span<const Index> ports = currents.ports();
  if (solved.currents.rows() > 0)
    add_to(solved.currents.view(), 1, currents.superposed(driving_waves(job)));
  indicate_ports(job, currents, solved);
  const bool is_lossless =
      has_lossless_metal(job.structure, job.frequency_hz) && has_lossless_loads(job.structure);
  if (job.plan.storage.currents || !is_lossless) {
    currents.for_expanded([&](Index row, ConstMatrixView some) {
      if (job.plan.storage.currents) writer.add_currents(ports.subspan(row, some.rows), some);
      for (const double power_w : dissipated_power(job.structure, job.frequency_hz, some))
        solved.port_dissipated_w[ports[row++]] = power_w;
    });
  }
  if (!modes) return;
  for_batches(currents.rows(), rows_within(SolutionWriter::buffer_bytes, modes->size()),
              [&](Index row, Index size) {
                writer.add_amplitudes(ports.subspan(row, size),
                                      currents.projected(row, size, modes->bases()));
              });
}

void solve_plane_waves(const FrequencyJob& job, FrequencySolver& solver, Solved& solved) {
  Matrix& currents = solved.currents;
  const std::vector<Excitation>& excitations = job.plan.request.excitations;
  std::vector<Index> rows;
  for (Index row = 0; row < std::ssize(excitations); ++row) {
    if (excitations[row].is_plane_wave()) rows.push_back(row);
  }
  for (Index first = 0; first < std::ssize(rows); first += solver.batch_size()) {
    std::vector<PlaneWave> waves(std::min(solver.batch_size(), std::ssize(rows) - first));
    for (Index i = 0; i < std::ssize(waves); ++i)
      waves[i] = std::get<PlaneWave>(excitations[rows[first + i]].source);
    const Matrix voltages = plane_wave_voltages(job.structure, job.frequency_hz, waves);
    const Matrix driven = solver.solve(voltages);
    indicate_waves(job, voltages, driven, solved);
    for (Index i = 0; i < driven.rows(); ++i) {
      copy(driven.view().block(i, 0, 1, driven.cols()),
           currents.view().block(rows[first + i], 0, 1, driven.cols()));
    }
  }
}

/// By reciprocity, the field sent back is the radiation factor times the voltages of the received
/// polarisation times the currents.
void solve_monostatic(const FrequencyJob& job, Share share, FrequencySolver& solver, Solved& solved,
                      Observer& observer) {
  Matrix& fields = solved.monostatic;
  const std::vector<Direction> directions = job.plan.request.monostatic.directions();
  const Index begin = share.first(fields.rows()), end = begin + share.size(fields.rows());
  const Index batch = std::max<Index>(1, solver.batch_size() / 2);
  const Complex scale = radiation_factor(wavenumber(job.frequency_hz));
  if (begin == end) return;
  Progress progress(observer, "Monostatic directions", end - begin);
  for (Index first = begin; first < end; first += batch) {
    const Index size = std::min(batch, end - first);
    const Matrix voltages = plane_wave_voltages(job.structure, job.frequency_hz,
                                                std::span(directions).subspan(first, size));
    const Matrix currents = solver.solve(voltages);
    indicate_waves(job, voltages.view().rows_from(0, 2), currents.view().rows_from(0, 2), solved);
    for (Index col = 0; col < currents.cols(); ++col) {
      for (Index i = 0; i < size; ++i) {
        for (Index pair = 0; pair < 4; ++pair) {
          fields(first + i, pair) +=
              scale * voltages(2 * i + pair / 2, col) * currents(2 * i + pair % 2, col);
        }
      }
    }
    progress.advance(size);
  }
  progress.finish();
}

Solved nothing_solved(const FrequencyJob& job, Index columns) {
  const Index ports = std::ssize(job.structure.ports);
  const Index rows = job.structure.periodicity ? std::ssize(job.plan.request.excitations)
                                               : driving_waves(job).rows();
  return {.s = {ports, columns},
          .currents = {rows, job.structure.coefficients()},
          .monostatic = {job.plan.request.monostatic.size(), 4},
          .port_dissipated_w = std::vector<double>(ports)};
}

void write_solution(const FrequencyJob& job, const fs::path& file, const Modes& modes,
                    Observer& observer, const std::function<Solved(const SolutionWriter&)>& fill) {
  const fs::path partial =
      job.scratch / (job.file.stem().native() + "-" + file.filename().native() + ".partial");
  h5::Group root = h5::Group::create(partial);
  {
    const SolutionWriter writer(root, job.structure, job.frequency_hz, job.plan.storage, modes);
    Solved solved = fill(writer);
    if (file == job.file) {
      solved.currents =
          mixed_currents(job.plan.request.excitations, job.structure, job.plan.array_names,
                         job.frequency_hz, std::move(solved.currents));
    }
    writer.finish(std::exchange(solved, {}));
    if (job.cell != nullptr && !job.structure.periodicity && file == job.file)
      writer.add_cell(job.cell->solve(job.frequency_hz, observer));
  }
  root.close();
  fs::rename(partial, file);
}

Modes find_modes(const FrequencyJob& job) {
  if (!job.plan.storage.modes) return std::nullopt;
  return RadiatingModes(job.structure, job.frequency_hz, job.plan.storage.mode_tolerance);
}

}  // namespace ninefold
