#include "drivers/solve_frequency.hpp"

#include <fmt/format.h>

#include "analysis/losses.hpp"
#include "analysis/polarized_beams.hpp"
#include "core/linalg.hpp"
#include "core/progress.hpp"
#include "drivers/mesh_pass.hpp"
#include "drivers/warning_log.hpp"
#include "physics/radiation.hpp"
#include "solvers/port_voltages.hpp"

namespace ninefold {
namespace {

namespace fs = std::filesystem;

using Modes = std::optional<RadiatingModes>;

/// One rank's share of the ports or directions: one of `count` nearly equal, consecutive ranges.
struct Share {
  Index index = 0, count = 1;

  [[nodiscard]] Index first(Index all) const { return all * index / count; }
  [[nodiscard]] Index size(Index all) const { return all * (index + 1) / count - first(all); }
};

/// Takes the mesh's indicator of the trial ports among these, and of the first.
void indicate_ports(const FrequencyJob& job, Index first, ConstMatrixView currents,
                    Solved& solved) {
  constexpr Index most = 12;
  if (job.indicator == nullptr) return;
  std::vector<Index> rows{0};
  for (const Index port : trial_ports(job.structure, most)) {
    if (port > first && port < first + currents.rows) rows.push_back(port - first);
  }
  for (const Index row : rows) {
    const auto values = (*job.indicator)(job.frequency_hz, currents.rows_from(row, 1),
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

void solve_ports(const FrequencyJob& job, Share share, FrequencySolver& solver, const Modes& modes,
                 const SolutionWriter& writer, Solved& solved) {
  const Index ports = std::ssize(job.structure.ports);
  if (share.size(ports) == 0) return;
  const Matrix waves = driving_waves(job);
  const Matrix columns = solver.solve_ports(
      share.first(ports), share.size(ports), [&](Index first, ConstMatrixView currents) {
        multiply<Complex>(1, waves.view().columns(first, currents.rows), Op::none, currents,
                          Op::none, 1, solved.currents.view());
        std::ranges::copy(dissipated_power(job.structure, job.frequency_hz, currents),
                          solved.port_dissipated_w.begin() + first);
        indicate_ports(job, first, currents, solved);
        if (job.plan.storage.currents) writer.add_currents(first, currents);
        if (!modes) return;
        const Index batch = rows_within(SolutionWriter::buffer_bytes, modes->size());
        for_batches(currents.rows, batch, [&](Index row, Index size) {
          writer.add_amplitudes(first + row, modes->amplitudes(currents.rows_from(row, size)));
        });
      });
  copy(columns.view(), solved.s.view().columns(share.first(ports), share.size(ports)));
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

Solved nothing_solved(const FrequencyJob& job) {
  const Index ports = std::ssize(job.structure.ports);
  const Index rows = job.structure.periodicity ? std::ssize(job.plan.request.excitations)
                                               : driving_waves(job).rows();
  return {.s = {ports, ports},
          .currents = {rows, job.structure.coefficients()},
          .monostatic = {job.plan.request.monostatic.size(), 4},
          .port_dissipated_w = std::vector<double>(ports)};
}

/// Writes a solution by way of the scratch folder. The job's own file gets any twin too.
void write_solution(const FrequencyJob& job, const fs::path& file, const Modes& modes,
                    Observer& observer, const std::function<Solved(const SolutionWriter&)>& fill) {
  const fs::path partial = job.scratch / (file.filename().native() + ".partial");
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

void solve_share(const FrequencyJob& job, Share share, const Modes& modes, const fs::path& file,
                 Observer& observer) {
  write_solution(job, file, modes, observer, [&](const SolutionWriter& writer) {
    WarningLog log(observer);
    Solved solved = nothing_solved(job);
    FrequencySolver solver(job.structure, job.frequency_hz, job.plan.solver,
                           (job.plan.right_hand_sides + share.count - 1) / share.count, log);
    solve_ports(job, share, solver, modes, writer, solved);
    if (share.index == 0) solve_plane_waves(job, solver, solved);
    solve_monostatic(job, share, solver, solved, log);
    solved.statistics = solver.statistics();
    solved.warnings = log.warnings();
    return solved;
  });
}

void add_share(const Solved& share, Solved& sum) {
  const auto add = [](const Matrix& from, Matrix& to) {
    std::transform(from.data(), from.data() + from.size(), to.data(), to.data(), std::plus());
  };
  add(share.s, sum.s);
  add(share.currents, sum.currents);
  add(share.monostatic, sum.monostatic);
  std::ranges::transform(share.port_dissipated_w, sum.port_dissipated_w,
                         sum.port_dissipated_w.begin(), std::plus());
  sum.warnings.insert(sum.warnings.end(), share.warnings.begin(), share.warnings.end());
  sum.mesh_indicator = std::max(sum.mesh_indicator, share.mesh_indicator);
  sum.statistics.method = share.statistics.method;
  sum.statistics.iterations = std::max(sum.statistics.iterations, share.statistics.iterations);
  for (const auto figure : {&SolveStatistics::error_estimate, &SolveStatistics::residual,
                            &SolveStatistics::matrix_bytes, &SolveStatistics::fill_seconds,
                            &SolveStatistics::solve_seconds}) {
    sum.statistics.*figure = std::max(sum.statistics.*figure, share.statistics.*figure);
  }
}

Modes find_modes(const FrequencyJob& job) {
  if (!job.plan.storage.modes) return std::nullopt;
  return RadiatingModes(job.structure, job.frequency_hz, job.plan.storage.mode_tolerance);
}

}  // namespace

void solve_frequency(const FrequencyJob& job, Observer& observer) {
  if (!job.structure.periodicity) return solve_share(job, {}, find_modes(job), job.file, observer);
  write_solution(job, job.file, {}, observer, [&](const SolutionWriter& writer) {
    Solved solved = nothing_solved(job);
    writer.add_cell(job.cell->solve(job.frequency_hz, observer, &solved, job.indicator));
    return solved;
  });
}

void solve_frequency(const FrequencyJob& job, Cluster& cluster, Observer& observer) {
  const Index ports = std::ssize(job.structure.ports);
  const Index shares =
      std::clamp<Index>(std::max(ports, job.plan.request.monostatic.size()), 1, cluster.size());
  const auto share_file = [&](Index share) {
    return job.scratch / fmt::format("share-{}.h5", share);
  };

  // Modes are not unique, so all ranks take those of one.
  Modes modes;
  const fs::path modes_file = job.scratch / "modes.h5";
  cluster.together([&] {
    if (cluster.rank() != 0) return;
    h5::Group root = h5::Group::create(modes_file);
    store_modes(root, find_modes(job));
    root.close();
  });
  cluster.together([&] {
    if (cluster.rank() >= shares) return;
    modes = load_modes(h5::Group::open(modes_file), job.structure, job.frequency_hz);
    solve_share(job, {cluster.rank(), shares}, modes, share_file(cluster.rank()), observer);
  });
  cluster.together([&] {
    if (cluster.rank() != 0) return;
    write_solution(job, job.file, modes, observer, [&](const SolutionWriter& writer) {
      Solved sum = nothing_solved(job);
      for (Share share{0, shares}; share.index < shares; ++share.index) {
        const StoredSolution solution(h5::Group::open(share_file(share.index)), job.structure);
        writer.copy_ports(solution, share.first(ports), share.size(ports));
        add_share(solution.all(), sum);
        fs::remove(share_file(share.index));
      }
      return sum;
    });
  });
}

}  // namespace ninefold
