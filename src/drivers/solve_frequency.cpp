#include "drivers/solve_frequency.hpp"

#include <fmt/format.h>

#include <ranges>

#include "drivers/broadcast.hpp"
#include "drivers/frequency_steps.hpp"
#include "drivers/warning_log.hpp"
#include "files/results/saved_ports.hpp"
#include "files/results/saved_samples.hpp"
#include "solvers/port_currents.hpp"

namespace ninefold {
namespace {

namespace fs = std::filesystem;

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

SolverOptions options_of(const FrequencyJob& job) {
  SolverOptions options = job.plan.solver;
  options.scratch_folder = job.scratch;
  return options;
}

/// Puts the columns of S of some ports in their places.
void place_columns(const Matrix& columns, std::span<const Index> ports, Matrix& scattering) {
  for (Index i = 0; i < columns.cols(); ++i)
    std::copy_n(columns.column(i), columns.rows(), scattering.column(ports[i]));
}

void solve_at_once(const FrequencyJob& job, Observer& observer) {
  const Modes modes = find_modes(job);
  write_solution(job, job.file, modes, observer, [&](const SolutionWriter& writer) {
    WarningLog log(observer);
    const Index ports = std::ssize(job.structure.ports);
    FrequencySolver solver(job.structure, job.frequency_hz, options_of(job),
                           job.plan.right_hand_sides, log, read_samples(job.lenders));
    if (job.plan.lends_samples()) write_samples(job.file, solver.take_samples());
    Solved solved = nothing_solved(job, ports);
    solver.solve_ports(distinct_ports(job.plan.mirrors, ports), [&](const PortCurrents& batch) {
      for (const PortCurrents& currents : batch.with_images(job.plan.mirrors)) {
        place_columns(currents.scattering(), currents.ports(), solved.s);
        take_ports(job, modes, currents, writer, solved);
      }
    });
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
    const Index all = std::ssize(job_.structure.ports);
    std::vector<bool> is_saved(all);
    for (const auto& [first, count] : saved_.batches()) {
      for (const Index port : saved_batch(first, count).port_list()) is_saved[port] = true;
    }
    // Batches that were saved without these mirrors leave some of a port's images.
    const auto is_saved_in_part = [&](const Mirror& mirror) {
      return std::ranges::any_of(std::views::iota(Index{0}, all), [&](Index port) {
        return is_saved[port] != is_saved[mirror.ports[port]];
      });
    };
    if (std::ranges::any_of(job_.plan.mirrors, is_saved_in_part)) {
      saved_.remove();
      return open();
    }
    if (const auto done = std::ranges::count(is_saved, true); done > 0)
      log_.note(fmt::format("Resuming: {} of the {} ports are solved already.", done, all));
    std::vector<Index> missing = distinct_ports(job_.plan.mirrors, all);
    std::erase_if(missing, [&](Index port) { return is_saved[port]; });
    return missing;
  }

  void solve(Share share, std::span<const Index> missing) {
    modes_ = load_modes(h5::Group::open(saved_.modes_file()), job_.structure, job_.frequency_hz);
    missing = missing.subspan(share.first(std::ssize(missing)), share.size(std::ssize(missing)));
    const Index waves = waves_of(share);
    if (missing.empty() && waves == 0) return;
    SolverOptions options = options_of(job_);
    options.solved_ports = std::ssize(missing);
    if (share.count > 1) options.shared_folder = job_.scratch / "factors";
    FrequencySolver solver(job_.structure, job_.frequency_hz, options, std::ssize(missing) + waves,
                           log_);
    solver.solve_ports(missing, [&](const PortCurrents& batch) {
      save(
          saved_.file(batch.ports().front(), batch.rows()), solver,
          [&](const SolutionWriter& writer, Solved& solved) { take_batch(batch, writer, solved); });
    });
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
        const StoredSolution batch = saved_batch(first, count);
        writer.copy_ports(batch);
        const Solved own = batch.all();
        place_columns(own.s, batch.port_list(), sum.s);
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
  [[nodiscard]] StoredSolution saved_batch(Index first, Index count) const {
    return {h5::Group::open(saved_.file(first, count)), job_.structure};
  }
  void take_batch(const PortCurrents& batch, const SolutionWriter& writer, Solved& solved) const {
    const std::vector<PortCurrents> images = batch.with_images(job_.plan.mirrors);
    std::vector<Index> ports;
    for (const PortCurrents& currents : images)
      ports.insert(ports.end(), currents.ports().begin(), currents.ports().end());
    writer.add_port_list(ports);
    solved.s = Matrix(std::ssize(job_.structure.ports), std::ssize(ports));
    for (Index first = 0; const PortCurrents& currents : images) {
      copy(currents.scattering().view(), solved.s.view().columns(first, currents.rows()));
      take_ports(job_, modes_, currents, writer, solved);
      first += currents.rows();
    }
  }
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
  if (!job.plan.saves_batches) return solve_at_once(job, observer);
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
