#include "strategy/reduced_solver.hpp"

#include <numeric>

#include "core/linalg.hpp"
#include "solvers/reduced/two_level.hpp"

namespace ninefold {
namespace {

/// The most of what is allowed that the basis may use; refinement has the rest.
constexpr double basis_share = 0.5;

/// The largest far field of each row.
std::vector<double> pattern_peaks(const Structure& structure, double frequency_hz,
                                  ConstMatrixView currents) {
  const auto [theta, phi] = far_fields(structure, frequency_hz, currents, spread_directions(400));
  std::vector<double> peaks(currents.rows);
  for (Index i = 0; i < theta.size(); ++i) {
    double& peak = peaks[i % currents.rows];
    peak = worse(peak, std::hypot(std::abs(theta.data()[i]), std::abs(phi.data()[i])));
  }
  return peaks;
}

/// The largest error in a pattern, relative to its peak.
double pattern_error(const Structure& structure, double frequency_hz, ConstMatrixView errors,
                     ConstMatrixView currents) {
  // For a peak that falls between the sampled directions, and a port worse than those tried.
  constexpr double margin = 3;
  const std::vector<double> wrong = pattern_peaks(structure, frequency_hz, errors),
                            right = pattern_peaks(structure, frequency_hz, currents);
  double worst = 0;
  for (std::size_t i = 0; i < wrong.size(); ++i) worst = worse(worst, wrong[i] / right[i]);
  return margin * worst;
}

/// The largest error in S, from the currents' `errors` for the checking probes. A random drive
/// gives the norm of every row of the error in S, and a single port how much of such a norm one
/// entry has.
double scattering_error(const Structure& structure, ConstMatrixView errors) {
  RealMatrix entries(std::ssize(structure.ports), errors.rows);
  for (Index i = 0; const Gap& port : structure.ports) {
    for (Index row = 0; row < errors.rows; ++row) {
      entries(i, row) = wave_factor(port) * std::abs(gap_current(port, errors, row));
    }
    ++i;
  }
  const auto largest = [&](Index row) {
    return std::accumulate(entries.column(row), entries.column(row + 1), 0.0, worse);
  };
  const std::vector<double> norms = column_norms(entries);
  const std::vector<double> drives =
      column_norms(transposed(entries.view().columns(0, Probes::checking)));
  const double row_norm =
      std::accumulate(drives.begin(), drives.end(), 0.0, worse) / std::sqrt(Probes::checking);
  double error = 0;
  for (Index row = Probes::checking; row < errors.rows; ++row) {
    if (norms[row] != 0) error = worse(error, largest(row) * worse(1, row_norm / norms[row]));
  }
  return error;
}

System::Products products_for(const Settings& settings, const Structure& structure) {
  System::Products products = settings.products;
  products.count = 2.0 * std::ssize(structure.ports);
  return products;
}

}  // namespace

ReducedSolver::ReducedSolver(const System& full, double frequency_hz, const Settings& settings,
                             const Samples& samples, double accuracy)
    : reduction_(full, samples, accuracy, settings.loop_strength),
      system_({reduction_.structure(), full.store(), reduction_.bases()}, frequency_hz,
              products_for(settings, full.structure())) {}

std::unique_ptr<ReducedSolver> ReducedSolver::make(System& full, double frequency_hz,
                                                   const Settings& settings, const Samples& samples,
                                                   ConstMatrixView checks, const Error& allowed,
                                                   Observer& observer) {
  const Probes probes(full.structure());
  for (const double closer : {1, 4}) {
    auto solver = std::make_unique<ReducedSolver>(full, frequency_hz, settings, samples,
                                                  settings.reduced.accuracy / closer);
    const Reduction& reduction = solver->reduction_;
    Matrix worked_out;
    if (checks.rows == 0) {
      if (!solver->factorise(settings, probes, observer)) break;
      worked_out = solver->solve_in_full(
          full, settings, probes.checks_in(probes.voltages(full.structure())), observer);
      if (worked_out.rows() == 0) break;
    }
    const ConstMatrixView exact = checks.rows == 0 ? worked_out : checks;

    // What the basis lacks of a solution is orthogonal to it through Z. Making it so also removes
    // most of the probes' own error.
    Matrix lacking(exact), field(exact.rows, exact.cols);
    add_to(lacking.view(), -1, reduction.expand(reduction.reduce_currents(exact)));
    full.add_product(lacking, field.view());
    full.reset_products(settings.products);
    if (!solver->inverse_ && !solver->factorise(settings, probes, observer)) break;
    const Solution held = refine(solver->system_, *solver->inverse_, solver->contraction_,
                                 reduction.reduce_voltages(field), {allowed.scattering / 10, 0.1});
    add_to(lacking.view(), -1, reduction.expand(held.currents));

    const Index ports = std::ssize(probes.ports);
    solver->lacking_ = {scattering_error(full.structure(), lacking) + held.error.scattering,
                        pattern_error(full.structure(), frequency_hz,
                                      lacking.view().rows_from(Probes::checking, ports),
                                      exact.rows_from(Probes::checking, ports))};
    if (solver->lacking_.over(allowed) <= basis_share) return solver;
  }
  return nullptr;
}

bool ReducedSolver::factorise(const Settings& settings, const Probes& probes, Observer& observer) {
  SkeletonOptions options{settings.reduced.cutoff, settings.reduced.single_precision,
                          reduction_.amplitudes()};
  // Weak functions count as if they had this current, in the matrix scaled to a unit diagonal, so
  // that refinement converges for them too. On a wider array their errors add up, and there are
  // more ports to pay for closer factors.
  const double parts = std::ssize(system_.structure().parts);
  const double least = std::max(5.0, 0.4 * std::sqrt(parts)) * std::sqrt(options.cutoff);
  const BlockStore& store = system_.store();
  for (int c = 0; c < std::ssize(options.currents); ++c) {
    const Matrix& self = store.whole({c, c});
    for (Index f = 0; f < self.rows(); ++f) {
      const double ohm = std::max(std::abs(self(f, f)),
                                  0.01 * settings.loop_strength / square(store.scales(c)[f]));
      options.currents[c][f] = std::max(options.currents[c][f], least / std::sqrt(ohm));
    }
  }
  for (int attempt = 0; attempt < 2; ++attempt) {
    inverse_.reset();
    inverse_ = skeletonise(system_, options, observer);
    contraction_ =
        measure_contraction(system_, *inverse_, port_voltages(system_.structure(), probes.ports));
    if (contraction_.is_usable()) return true;
    options.cutoff /= 10;
    options.single_precision = false;
  }
  return false;
}

Matrix ReducedSolver::solve_in_full(System& full, const Settings& settings,
                                    ConstMatrixView voltages, Observer& observer) {
  const Error in_basis{Bounds::infinity, settings.reduced.accuracy}, rest{Bounds::infinity, 0.1};
  Matrix currents = reduction_.expand(
      refine(system_, *inverse_, contraction_, reduction_.reduce_voltages(voltages), in_basis)
          .currents);
  const TwoLevelInverse inverse(full, settings, reduction_, *inverse_, observer);
  Matrix excess(voltages.rows, voltages.cols);
  add_to(excess.view(), -1, voltages);
  full.add_product(currents, excess.view());
  const Solution error = gmres(full, inverse, excess, rest, observer);
  if (error.error.over(rest) > 1) return {};
  add_to(currents.view(), -1, error.currents);
  return currents;
}

Solution ReducedSolver::solve(std::span<const Index> ports, const Error& allowed) {
  const auto [currents, error] =
      refine(system_, *inverse_, contraction_, port_voltages(system_.structure(), ports),
             {allowed.scattering - lacking_.scattering, allowed.currents - lacking_.currents});
  return {reduction_.expand(currents),
          {lacking_.scattering + error.scattering, lacking_.currents + error.currents}};
}

}  // namespace ninefold
