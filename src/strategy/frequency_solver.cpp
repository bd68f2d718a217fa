#include "strategy/frequency_solver.hpp"

#include <fmt/format.h>

#include "core/format.hpp"
#include "core/machine.hpp"
#include "core/progress.hpp"
#include "ninefold/errors.hpp"
#include "solvers/exact/dense.hpp"
#include "solvers/exact/rybicki.hpp"
#include "solvers/iterative/iteration.hpp"
#include "strategy/cost_model.hpp"
#include "strategy/reduced_solver.hpp"

namespace ninefold {

struct FrequencySolver::State {
  const Structure& structure;
  double frequency_hz;
  SolverOptions options;
  Index excitations;
  Observer& observer;

  Forecast plan = forecast(structure, frequency_hz, options, excitations);
  Settings settings = first_settings(structure, frequency_hz, plan.full_method(), options.tolerance,
                                     plan.reduces ? Probes(structure).rows() : excitations);
  SolveStatistics statistics{plan.method};
  std::optional<System> system;
  std::unique_ptr<Inverse> inverse;
  std::unique_ptr<ReducedSolver> reduced;
  Contraction contraction;
  double matrix_error = 0;  ///< what the fill leaves in S

  /// What the fill leaves of the tolerance.
  [[nodiscard]] double allowed() const {
    return options.tolerance - std::min(matrix_error, fill_share * options.tolerance);
  }
  /// A pattern's error, relative to its peak, is about the currents'.
  [[nodiscard]] Error allowed_for_ports() const { return Error{1, 10}.times(allowed()); }
  [[nodiscard]] bool is_approximate() const {
    return plan.method == Method::direct || plan.method == Method::gmres;
  }
  [[nodiscard]] Cost cost_of(const Settings& other) const {
    return estimate_cost(structure, frequency_hz, plan.full_method(), other);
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
    system.emplace(structure, frequency_hz, settings.fill, settings.products, observer);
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
      system->reset_products(settings.products);
      inverse = skeletonise(*system, settings.skeleton, observer);
    }
  }

  /// Takes these settings, unless they would not fit in memory.
  bool adopt(const Settings& next) {
    const Forecast needed =
        cost_of(next).forecast(plan.full_method(), excitations, memory_limit(options));
    if (needed.bytes > memory_limit(options)) return false;
    settings = next;
    if (!plan.reduces) plan.batch = std::min(plan.batch, needed.batch);
    return true;
  }

  /// Asks for closer factors the next time; false if there are none to be had.
  bool tighten_factors() {
    if (!is_approximate() || settings.skeleton.cutoff < least_cutoff) return false;
    Settings next = settings;
    next.skeleton = {settings.skeleton.cutoff / 5, false};
    next.multiply_in_double();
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
    if (steps <= 3 || plan.method != Method::direct) return false;
    const Cost cost = cost_of(settings);
    return (steps - 3) * cost.step * static_cast<double>(excitations) > 4 * cost.factorisation;
  }

  /// Factorises until a trial with a few ports, or the probes, converges. Returns their currents.
  Matrix factorise_and_try(bool with_probes = false) {
    const Matrix voltages =
        with_probes
            ? Probes(structure).voltages(structure)
            : port_voltages(structure, trial_ports(structure, std::min<Index>(plan.batch + 1, 7)));
    const Error wanted =
        with_probes ? Error{Bounds::infinity, 0.6 * settings.reduced.accuracy} : Error{0.05, 0.05};
    for (;;) {
      factorise();
      if (plan.full_method() == Method::gmres) {
        Solution trial = gmres(*system, *inverse, voltages, wanted, observer);
        if (trial.error.currents <= wanted.currents) return std::move(trial.currents);
        if (!tighten_factors()) give_up_iterating(trial.error.scattering);
        continue;
      }
      contraction = measure_contraction(*system, *inverse, voltages);
      if ((!contraction.is_usable() || is_slow()) && tighten_factors()) continue;
      if (!contraction.is_usable()) give_up_iterating(contraction.ratio);
      return std::move(contraction.currents);
    }
  }

  /// Null if the basis does not hold in the whole array.
  [[nodiscard]] std::unique_ptr<ReducedSolver> reduce_from_excerpt() {
    const Excerpt excerpt = excerpt_of(structure, ExcerptProbes::run);
    // Currents err by up to five times the tolerance.
    const SolverOptions own{Method::gmres, 0.12 * settings.reduced.accuracy, options.memory_bytes};
    Matrix currents;
    try {
      currents =
          FrequencySolver(excerpt.structure, frequency_hz, own, ExcerptProbes::rows, observer)
              .solve(ExcerptProbes::voltages(excerpt.structure, frequency_hz));
    } catch (const AccuracyError&) {
      return nullptr;  // the whole array says why, if it fails too
    }
    ExcerptProbes::balance(currents.view());
    return ReducedSolver::make(*system, frequency_hz, settings, {currents, &excerpt}, {},
                               allowed_for_ports(), observer);
  }

  /// The plan left no room for factors of the full system.
  void do_without_excerpt() {
    plan = reduced_forecast(structure, frequency_hz, settings, excitations, memory_limit(options));
    if (plan.bytes <= memory_limit(options)) return;
    give_up(1, fmt::format("a reduced basis does not hold, and factors of the whole array need "
                           "about {}. Loosen the tolerance, or allow more memory.",
                           format_bytes(plan.bytes)));
  }

  /// Fills again, more accurately, if the ports turn out to resonate sharply.
  void prepare() {
    const Stopwatch watch;
    const Probes probes(structure);
    Matrix tried;
    for (;;) {
      reduced.reset();
      fill();
      if (plan.takes_excerpt) reduced = reduce_from_excerpt();
      if (plan.takes_excerpt && !reduced) {
        do_without_excerpt();
        observer.note("A basis from a smaller array did not hold; fitting one to the whole array.");
      }
      tried = reduced ? reduced->trial_currents() : factorise_and_try(plan.reduces);
      const Index drives = plan.reduces && !reduced ? probes.fitting + Probes::checking : 0;
      const double ratio =
          std::max(1.0, reactive_ratio(structure, frequency_hz,
                                       tried.view().rows_from(drives, tried.rows() - drives)));
      matrix_error = fill_error(settings, ratio);
      const double excess = matrix_error / (fill_share * options.tolerance);
      if (excess <= 1) break;
      Settings next = settings;
      next.fill.quadrature = std::max(least_quadrature, next.fill.quadrature / (2 * excess));
      next.fill.compression =
          next.fill.compression / excess < least_cutoff ? 0 : next.fill.compression / excess;
      next.multiply_in_double();
      if (fill_error(next, ratio) > fill_share * options.tolerance || !adopt(next)) {
        give_up(fill_error(next, ratio),
                "the integrals cannot be made accurate enough for a resonance so sharp, or a mesh "
                "so fine for the wavelength. Loosen the tolerance.");
      }
      observer.note("The ports store much energy; filling again with closer integrals.");
    }
    if (plan.reduces) {
      inverse.reset();
      return_free_memory();
      if (!reduced) {
        reduced = ReducedSolver::make(*system, frequency_hz, settings,
                                      {tried.view().rows_from(0, probes.fitting)},
                                      probes.checks_in(tried), allowed_for_ports(), observer);
      }
      reduced ? system.reset() : stop_reducing();
      return_free_memory();
    }
    statistics.solve_seconds += watch.seconds() - statistics.fill_seconds;
  }

  /// Takes the factors that refine in the full system, or else stays with GMRES.
  void stop_reducing() {
    observer.note(
        "A reduced basis did not hold the tolerance; solving the ports with every unknown.");
    reduced.reset();
    const Settings plain =
        first_settings(structure, frequency_hz, Method::direct, options.tolerance, excitations);
    Settings next = settings;
    next.skeleton.cutoff = std::min(next.skeleton.cutoff, plain.skeleton.cutoff);
    next.products.count = plain.products.count;
    plan.reduces = false;
    if (adopt(next)) return;
    statistics.method = plan.method = Method::gmres;
    if (!adopt(settings)) plan.batch = 1;
  }

  Solution solve(std::span<const Index> ports) {
    if (reduced) {
      const Stopwatch watch;
      Solution solution = reduced->solve(ports, allowed_for_ports());
      statistics.solve_seconds += watch.seconds();
      if (solution.error.over(allowed_for_ports()) <= 1) return solution;
      if (plan.takes_excerpt) do_without_excerpt();
      stop_reducing();
    }
    return solve_in_batches(port_voltages(structure, ports), allowed_for_ports());
  }

  /// GMRES takes fewer rows at once than a reduced solver.
  Solution solve_in_batches(ConstMatrixView voltages, const Error& allowed) {
    const Index batch = plan.reduces ? Probes(structure).rows() : plan.batch;
    if (voltages.rows <= batch) return solve(voltages, allowed);
    Solution all{Matrix(voltages.rows, voltages.cols)};
    for (Index first = 0; first < voltages.rows; first += batch) {
      const Index rows = std::min(batch, voltages.rows - first);
      const auto [currents, error] = solve(voltages.rows_from(first, rows), allowed);
      copy(currents.view(), all.currents.view().rows_from(first, rows));
      all.error = {std::max(all.error.scattering, error.scattering),
                   std::max(all.error.currents, error.currents)};
    }
    return all;
  }

  Solution solve(ConstMatrixView voltages, const Error& allowed) {
    if (!inverse) reduced.reset();
    if (!system) fill();
    const Stopwatch watch;
    if (!inverse) factorise_and_try();
    Observer silent;  // the caller shows the progress of its batches
    for (;;) {
      Solution solution = plan.full_method() == Method::gmres
                              ? gmres(*system, *inverse, voltages, allowed, silent)
                              : refine(*system, *inverse, contraction, voltages, allowed);
      const double excess = solution.error.over(allowed);
      if (excess <= 1) {
        statistics.solve_seconds += watch.seconds();
        return solution;
      }
      solution = {};
      if (!tighten_factors()) give_up_iterating(excess * options.tolerance);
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
  const Error allowed{Bounds::infinity, 5 * state_->allowed()};
  Solution solution = state_->solve_in_batches(voltages, allowed);
  state_->record(solution.error.currents / 5);
  return std::move(solution.currents);
}

Matrix FrequencySolver::solve_ports(Index first, Index count, const PortCurrents& receive) {
  const Structure& structure = state_->structure;
  Matrix scattering(std::ssize(structure.ports), count);
  Progress progress(state_->observer, "Solving the ports", static_cast<double>(count));
  for (Index done = 0; done < count;) {
    std::vector<Index> ports(std::min(batch_size(), count - done));
    for (Index i = 0; i < std::ssize(ports); ++i) ports[i] = first + done + i;
    const Solution solution = state_->solve(ports);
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
