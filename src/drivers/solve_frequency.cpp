#include "drivers/solve_frequency.hpp"

#include <fmt/format.h>

#include <numeric>

#include "analysis/losses.hpp"
#include "analysis/polarized_beams.hpp"
#include "core/linalg.hpp"
#include "core/progress.hpp"
#include "drivers/broadcast.hpp"
#include "drivers/mesh_pass.hpp"
#include "drivers/warning_log.hpp"
#include "files/results/saved_ports.hpp"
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

/// Keeps what is wanted of a batch of ports, but for S. `waves` are the `driving_waves`.
void take_ports(const FrequencyJob& job, const Matrix& waves, const Modes& modes, Index first,
                ConstMatrixView currents, const SolutionWriter& writer, Solved& solved) {
  multiply<Complex>(1, waves.view().columns(first, currents.rows), Op::none, currents, Op::none, 1,
                    solved.currents.view());
  std::ranges::copy(dissipated_power(job.structure, job.frequency_hz, currents),
                    solved.port_dissipated_w.begin() + first);
  indicate_ports(job, first, currents, solved);
  if (job.plan.storage.currents) writer.add_currents(first, currents);
  if (!modes) return;
  const Index batch = rows_within(SolutionWriter::buffer_bytes, modes->size());
  for_batches(currents.rows, batch, [&](Index row, Index size) {
    writer.add_amplitudes(first + row, modes->amplitudes(currents.rows_from(row, size)));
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

/// With so many columns of S.
Solved nothing_solved(const FrequencyJob& job, Index columns) {
  const Index ports = std::ssize(job.structure.ports);
  const Index rows = job.structure.periodicity ? std::ssize(job.plan.request.excitations)
                                               : driving_waves(job).rows();
  return {.s = {ports, columns},
          .currents = {rows, job.structure.coefficients()},
          .monostatic = {job.plan.request.monostatic.size(), 4},
          .port_dissipated_w = std::vector<double>(ports)};
}

/// Writes a solution by way of the scratch folder. The job's own file gets any twin too.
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

/// Adds all but S.
void add_share(const Solved& share, Solved& sum) {
  const auto add = [](const Matrix& from, Matrix& to) {
    std::transform(from.data(), from.data() + from.size(), to.data(), to.data(), std::plus());
  };
  add(share.currents, sum.currents);
  add(share.monostatic, sum.monostatic);
  std::ranges::transform(share.port_dissipated_w, sum.port_dissipated_w,
                         sum.port_dissipated_w.begin(), std::plus());
  for (const std::string& warning : share.warnings) {
    if (std::ranges::count(sum.warnings, warning) == 0) sum.warnings.push_back(warning);
  }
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

void solve_at_once(const FrequencyJob& job, Observer& observer) {
  const Modes modes = find_modes(job);
  write_solution(job, job.file, modes, observer, [&](const SolutionWriter& writer) {
    WarningLog log(observer);
    Solved solved = nothing_solved(job, 0);
    FrequencySolver solver(job.structure, job.frequency_hz, job.plan.solver,
                           job.plan.right_hand_sides, log);
    if (const Index ports = std::ssize(job.structure.ports); ports > 0) {
      const Matrix waves = driving_waves(job);
      solved.s = solver.solve_ports(0, ports, [&](Index first, ConstMatrixView currents) {
        take_ports(job, waves, modes, first, currents, writer, solved);
      });
    }
    solve_plane_waves(job, solver, solved);
    solve_monostatic(job, {}, solver, solved, log);
    solved.statistics = solver.statistics();
    solved.warnings = log.warnings();
    return solved;
  });
}

/// One frequency as saved batches of ports, and a file for each rank's waves. Any number of ranks
/// can go on from the batches.
class BatchedFrequency {
 public:
  BatchedFrequency(const FrequencyJob& job, Observer& observer)
      : job_(job), saved_(job.file), log_(observer) {}

  /// Returns the ports that are still to be solved.
  [[nodiscard]] std::vector<Index> open() {
    saved_.open();
    if (!fs::exists(saved_.modes_file())) {
      h5::Group root = h5::Group::create(saved_.modes_file());
      store_modes(root, find_modes(job_));
      root.close();
    }
    std::vector<Index> missing(job_.structure.ports.size());
    std::iota(missing.begin(), missing.end(), 0);
    for (const auto& batch : saved_.batches()) {
      std::erase_if(missing,
                    [&](Index i) { return i >= batch.first && i < batch.first + batch.second; });
    }
    if (const std::size_t all = job_.structure.ports.size(); missing.size() < all) {
      log_.note(fmt::format("Resuming: {} of the {} ports are solved already.",
                            all - missing.size(), all));
    }
    return missing;
  }

  void solve(Share share, std::span<const Index> missing) {
    modes_ = load_modes(h5::Group::open(saved_.modes_file()), job_.structure, job_.frequency_hz);
    missing = missing.subspan(share.first(std::ssize(missing)), share.size(std::ssize(missing)));
    const Index waves = waves_of(share);
    if (missing.empty() && waves == 0) return;
    FrequencySolver solver(job_.structure, job_.frequency_hz, job_.plan.solver,
                           std::ssize(missing) + waves, log_);
    const Matrix drives = driving_waves(job_);
    const auto save_batch = [&](Index first, ConstMatrixView currents) {
      save(saved_.file(first, currents.rows), solver, [&](const auto& writer, Solved& solved) {
        solved.s = scattering_columns(job_.structure, first, currents);
        take_ports(job_, drives, modes_, first, currents, writer, solved);
      });
    };
    for (Index count = 0; !missing.empty(); missing = missing.subspan(std::exchange(count, 0))) {
      while (count < std::ssize(missing) && missing[count] == missing[0] + count) ++count;
      (void)solver.solve_ports(missing[0], count, save_batch);
    }
    if (waves == 0) return;
    save(waves_file(share), solver, [&](const auto& /*writer*/, Solved& solved) {
      if (share.index == 0) solve_plane_waves(job_, solver, solved);
      solve_monostatic(job_, share, solver, solved, log_);
    });
  }

  void gather(Index shares) {
    write_solution(job_, job_.file, modes_, log_, [&](const SolutionWriter& writer) {
      Solved sum = nothing_solved(job_, std::ssize(job_.structure.ports));
      for (const auto& [first, count] : saved_.batches()) {
        const StoredSolution batch(h5::Group::open(saved_.file(first, count)), job_.structure);
        writer.copy_ports(batch, first, count);
        const Solved own = batch.all();
        copy(own.s.view(), sum.s.view().columns(first, count));
        add_share(own, sum);
      }
      for (Share share{0, shares}; share.index < shares; ++share.index) {
        if (waves_of(share) > 0)
          add_share(StoredSolution(h5::Group::open(waves_file(share)), job_.structure).all(), sum);
      }
      return sum;
    });
    saved_.remove();
  }

 private:
  /// Its right-hand sides that are no ports.
  [[nodiscard]] Index waves_of(Share share) const {
    const Request& request = job_.plan.request;
    return 2 * share.size(request.monostatic.size()) +
           (share.index == 0
                ? std::ranges::count_if(request.excitations, &Excitation::is_plane_wave)
                : 0);
  }
  [[nodiscard]] fs::path waves_file(Share share) const {
    return saved_.modes_file().replace_filename(fmt::format("waves-{}.h5", share.index));
  }
  void save(const fs::path& file, const FrequencySolver& solver, const auto& fill) {
    write_solution(job_, file, modes_, log_, [&](const SolutionWriter& writer) {
      Solved solved = nothing_solved(job_, 0);
      fill(writer, solved);
      solved.statistics = solver.statistics();
      solved.warnings = log_.warnings();
      return solved;
    });
  }

  const FrequencyJob& job_;
  SavedPorts saved_;
  WarningLog log_;
  Modes modes_;
};

}  // namespace

void solve_frequency(const FrequencyJob& job, Observer& observer) {
  if (job.structure.periodicity) {
    return write_solution(job, job.file, {}, observer, [&](const SolutionWriter& writer) {
      Solved solved = nothing_solved(job, std::ssize(job.structure.ports));
      writer.add_cell(job.cell->solve(job.frequency_hz, observer, &solved, job.indicator));
      return solved;
    });
  }
  constexpr double saved_from_flops = 5e12;  // about a minute of two cores
  const bool is_long = job.plan.forecast.flops >= saved_from_flops &&
                       std::ssize(job.structure.ports) > job.plan.forecast.batch;
  if (!is_long) return solve_at_once(job, observer);
  Cluster alone;
  solve_frequency(job, alone, observer);
}

void solve_frequency(const FrequencyJob& job, Cluster& cluster, Observer& observer) {
  BatchedFrequency frequency(job, observer);
  std::vector<Index> missing;
  cluster.together([&] {
    if (cluster.rank() == 0) missing = frequency.open();
  });
  missing = broadcast(cluster, missing);
  cluster.together([&] { frequency.solve({cluster.rank(), cluster.size()}, missing); });
  cluster.together([&] {
    if (cluster.rank() == 0) frequency.gather(cluster.size());
  });
}

}  // namespace ninefold
