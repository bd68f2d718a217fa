#include "solvers/frequency_solver.hpp"

#include <fmt/core.h>

#include <map>

#include "core/machine.hpp"
#include "core/progress.hpp"
#include "ninefold/errors.hpp"
#include "solvers/cost_model.hpp"
#include "solvers/dense.hpp"
#include "solvers/iteration.hpp"
#include "solvers/rybicki.hpp"

namespace ninefold {
namespace {

/// Row i drives ports[i] with 1 W incident: a source of sqrt(8 Z0).
Matrix port_voltages(const Structure& structure, std::span<const Index> ports) {
  Matrix voltages(std::ssize(ports), structure.coefficients);
  for (Index row = 0; row < voltages.rows(); ++row) {
    const Gap& port = structure.ports[ports[row]];
    for (const auto& [coefficient, weight] : port.terms) {
      voltages(row, coefficient) += 4 * wave_factor(port) * weight;
    }
  }
  return voltages;
}

/// A few ports that stand for all: of each array's ports of one index, the first and one within.
std::vector<Index> trial_ports(const Structure& structure, Index most) {
  std::map<std::pair<int, int>, std::vector<Index>> families;
  for (Index i = 0; i < std::ssize(structure.ports); ++i) {
    families[{structure.ports[i].array, structure.ports[i].index}].push_back(i);
  }
  std::vector<Index> ports;
  for (const double share : {0.45, 0.0, 0.99}) {
    for (const auto& [key, family] : families) {
      const Index port = family[static_cast<std::size_t>(share * family.size())];
      if (std::ssize(ports) < most && std::ranges::count(ports, port) == 0) ports.push_back(port);
    }
  }
  return ports;
}

}  // namespace

struct FrequencySolver::State {
  const Structure& structure;
  double frequency_hz;
  SolverOptions options;
  Index excitations;
  Observer& observer;

  Forecast plan = forecast(structure, frequency_hz, options, excitations);
  Settings settings = first_settings(structure, frequency_hz, plan.method, options.tolerance);
  SolveStatistics statistics{plan.method};
  std::optional<System> system;
  std::unique_ptr<Inverse> inverse;
  Contraction contraction;
  double matrix_error = 0;  ///< what the fill leaves in S

  /// A pattern's error, relative to its peak, is less than the currents'.
  [[nodiscard]] Error allowed_for_ports() const {
    return Error{1, 10}.times(iteration_share * options.tolerance);
  }
  [[nodiscard]] bool is_approximate() const {
    return plan.method == Method::direct || plan.method == Method::gmres;
  }
  [[nodiscard]] Cost cost_of(const Settings& other) const {
    return estimate_cost(structure, frequency_hz, plan.method, other, excitations);
  }

  [[noreturn]] void give_up(double reached, std::string_view cause) const {
    throw AccuracyError(
        fmt::format("at {:.9g} Hz the {} solver reached {}, not the tolerance of {:g}: {}",
                    frequency_hz, name_of(plan.method),
                    reached < 1 ? fmt::format("an error of {:.1e}", reached) : "no accuracy at all",
                    options.tolerance, cause));
  }

  void fill() {
    const Stopwatch watch;
    inverse.reset();
    system.emplace(structure, frequency_hz, settings.fill,
                   expected_products(plan.method, excitations), observer);
    statistics.matrix_bytes = system->store().bytes();
    statistics.fill_seconds += watch.seconds();
  }

  void factorise() {
    inverse.reset();
    if (plan.method == Method::dense) {
      observer.progress("Factorising", 0);
      inverse = std::make_unique<DenseInverse>(*system);
      observer.progress("Factorising", 1);
    } else if (plan.method == Method::rybicki) {
      inverse = std::make_unique<RybickiInverse>(*system, observer);
    } else {
      system->release_product();
      inverse = skeletonise(*system, settings.skeleton, observer);
    }
  }

  /// Takes these settings, unless they would not fit in memory.
  bool adopt(const Settings& next) {
    const Forecast needed = cost_of(next).forecast(plan.method, excitations, memory_limit(options));
    if (needed.bytes > memory_limit(options)) return false;
    settings = next;
    plan.batch = std::min(plan.batch, needed.batch);
    return true;
  }

  /// Asks for closer factors the next time; false if there are none to be had.
  bool tighten_factors() {
    if (!is_approximate() || settings.skeleton.cutoff < least_cutoff) return false;
    Settings next = settings;
    next.skeleton = {settings.skeleton.cutoff / 10, false};
    if (!adopt(next)) return false;
    observer.note(
        fmt::format("Factorising again, with a cut-off of {:.1e}.", next.skeleton.cutoff));
    return true;
  }

  [[noreturn]] void give_up_iterating(double reached) const {
    give_up(reached, is_approximate() && settings.skeleton.cutoff >= least_cutoff
                         ? "closer factors would not fit in memory. Loosen the tolerance, or allow "
                           "more memory."
                         : "rounding dominates, as it does when the mesh is very fine for the "
                           "wavelength. Loosen the tolerance, or raise the frequency.");
  }

  /// True if the corrections that these factors need cost more than better factors would.
  [[nodiscard]] bool is_slow() const {
    const int steps = contraction.steps(allowed_for_ports());
    if (steps <= 2 || plan.method != Method::direct) return false;
    const Cost cost = cost_of(settings);
    return (steps - 2) * cost.step * static_cast<double>(excitations) > 4 * cost.factorisation;
  }

  /// Factorises until a trial with a few ports converges, and returns their currents.
  Matrix factorise_and_try() {
    const Matrix voltages =
        port_voltages(structure, trial_ports(structure, std::min<Index>(plan.batch + 1, 7)));
    for (;;) {
      factorise();
      if (plan.method == Method::gmres) {
        Solution trial = gmres(*system, *inverse, voltages, {0.05, 0.05});
        if (trial.error.currents <= 0.05) return std::move(trial.currents);
        if (!tighten_factors()) give_up_iterating(trial.error.scattering);
        continue;
      }
      contraction = measure_contraction(*system, *inverse, voltages);
      if ((!contraction.is_usable() || is_slow()) && tighten_factors()) continue;
      if (!contraction.is_usable())
        give_up_iterating(contraction.first.currents + contraction.slowest);
      return std::move(contraction.currents);
    }
  }

  /// Fills again, more accurately, if the ports turn out to resonate sharply.
  void prepare() {
    const Stopwatch watch;
    for (;;) {
      fill();
      const double ratio =
          std::max(1.0, reactive_ratio(structure, frequency_hz, factorise_and_try()));
      matrix_error = fill_error(settings, ratio);
      const double excess = matrix_error / (fill_share * options.tolerance);
      if (excess <= 1) break;
      Settings next = settings;
      next.fill.quadrature = std::max(least_quadrature, next.fill.quadrature / (2 * excess));
      if (fill_error(next, ratio) > fill_share * options.tolerance || !adopt(next)) {
        give_up(fill_error(next, ratio),
                "the integrals cannot be made accurate enough for a resonance so sharp, or a mesh "
                "so fine for the wavelength. Loosen the tolerance.");
      }
      observer.note("The ports store much energy; filling again with closer integrals.");
    }
    statistics.solve_seconds += watch.seconds() - statistics.fill_seconds;
  }

  Solution solve(ConstMatrixView voltages, const Error& allowed) {
    const Stopwatch watch;
    for (;;) {
      Solution solution = plan.method == Method::gmres
                              ? gmres(*system, *inverse, voltages, allowed)
                              : refine(*system, *inverse, contraction, voltages, allowed);
      const double excess = solution.error.over(allowed);
      if (excess <= 1) {
        statistics.solve_seconds += watch.seconds();
        return solution;
      }
      solution = {};
      if (!tighten_factors()) give_up_iterating(excess * iteration_share * options.tolerance);
      factorise_and_try();
    }
  }

  void record(double error) {
    statistics.error_estimate = std::max(statistics.error_estimate, matrix_error + error);
  }
};

FrequencySolver::FrequencySolver(const Structure& structure, double frequency_hz,
                                 const SolverOptions& options, Index excitations,
                                 Observer& observer)
    : state_(new State{structure, frequency_hz, options, excitations, observer}) {
  require_fit(state_->plan, options, "");
  state_->prepare();
}

FrequencySolver::~FrequencySolver() = default;

Index FrequencySolver::batch_size() const { return state_->plan.batch; }

Matrix FrequencySolver::solve(ConstMatrixView voltages) {
  // These voltages have no set size, so only the currents' relative error means anything.
  const Error allowed{Bounds::infinity, iteration_share * state_->options.tolerance};
  Solution solution = state_->solve(voltages, allowed);
  state_->record(solution.error.currents);
  return std::move(solution.currents);
}

Matrix FrequencySolver::solve_ports(Index first, Index count, const PortCurrents& receive) {
  const Structure& structure = state_->structure;
  Matrix scattering(std::ssize(structure.ports), count);
  Progress progress(state_->observer, "Solving the ports", static_cast<double>(count));
  for (Index done = 0; done < count;) {
    std::vector<Index> ports(std::min(batch_size(), count - done));
    for (Index i = 0; i < std::ssize(ports); ++i) ports[i] = first + done + i;
    const Solution solution =
        state_->solve(port_voltages(structure, ports), state_->allowed_for_ports());
    state_->record(solution.error.scattering);
    for (Index i = 0; const Gap& port : structure.ports) {
      for (Index row = 0; row < std::ssize(ports); ++row) {
        scattering(i, done + row) = (i == ports[row] ? 1.0 : 0.0) -
                                    wave_factor(port) * gap_current(port, solution.currents, row);
      }
      ++i;
    }
    if (receive) receive(first + done, solution.currents);
    done += std::ssize(ports);
    progress.advance(static_cast<double>(ports.size()));
  }
  progress.finish();
  return scattering;
}

SolveStatistics FrequencySolver::statistics() const { return state_->statistics; }

}  // namespace ninefold
