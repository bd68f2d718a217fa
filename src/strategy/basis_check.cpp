#include "strategy/basis_check.hpp"

#include <numeric>

#include "core/batches.hpp"
#include "core/linalg.hpp"
#include "core/progress.hpp"
#include "strategy/sensitivity.hpp"
#include "tuning/cost_model.hpp"

namespace ninefold {
namespace {

/// The largest error in a pattern, relative to its peak.
double pattern_error(const Structure& structure, double frequency_hz, ConstMatrixView errors,
                     ConstMatrixView currents) {
  const std::vector<double> wrong = pattern_peaks(structure, frequency_hz, errors, 400),
                            right = pattern_peaks(structure, frequency_hz, currents, 400);
  double worst = 0;
  for (std::size_t i = 0; i < wrong.size(); ++i) worst = worse(worst, wrong[i] / right[i]);
  return tuning::pattern_margin * worst;
}

/// The largest error in S, from the currents' `errors` for the checking drives. A random drive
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
      column_norms(transposed(entries.view().columns(0, SampleDrives::checking)));
  const double row_norm =
      std::accumulate(drives.begin(), drives.end(), 0.0, worse) / std::sqrt(SampleDrives::checking);
  double error = 0;
  for (Index row = SampleDrives::checking; row < errors.rows; ++row) {
    if (norms[row] != 0) error = worse(error, largest(row) * worse(1, row_norm / norms[row]));
  }
  return error;
}

/// The full system's currents x for the checking drives, as B y + `rest`.
struct Split {
  Matrix within, rest;
  Matrix field;      ///< B^T Z x
  double doubt = 0;  ///< of the rest, relative
};

Split split_known(const System& full, const CharacteristicBasis& basis, ConstMatrixView exact) {
  Split split{basis.reduce_currents(exact), Matrix(exact), basis.reduce_voltages(full(exact))};
  add_to(split.rest.view(), -1, basis.expand(split.within));
  return split;
}

Split split_by_solving(FullSystem& source, ReducedSystem& reduced, const Strategy& strategy) {
  const Settings& settings = strategy.settings;
  const CharacteristicBasis& basis = reduced.basis();
  const SampleDrives drives(strategy.structure);
  Split split{reduced
                  .solve(drives.check_voltages(basis.structure()),
                         {Bounds::infinity, settings.reduced.accuracy})
                  .currents};
  if (strategy.plan.is_lean) reduced.free_products();
  System& full = source.get();
  // On a graded mesh only the residual's near blocks need double precision: a tenth of the error
  // will do.
  const auto two_level = reduced.two_level(full, strategy, settings.reduced.rounding > 0);
  full.reset_products(settings.reduced_products(tuning::check_products * split.within.rows()));
  Matrix driven = two_level->mixed().of_reduced(split.within);
  split.field = basis.reduce_voltages(driven);
  split.rest = drives.check_voltages(full.structure());
  add_to(split.rest.view(), -1, std::exchange(driven, {}));
  // The vectors of a large, fine array would set the run's peak of memory.
  const Index rows = split.rest.rows(),
              batch = rows_within(tuning::most_check_bytes, split.rest.cols());
  Progress progress(strategy.observer, "Checking the basis", rows);
  for_batches(rows, batch, [&](Index first, Index count) {
    const MatrixView some = split.rest.view().rows_from(first, count);
    const Solution rest =
        rough_gmres({full, *two_level, full.norm()}, some, tuning::check_accuracy);
    split.doubt = worse(split.doubt, rest.error.currents);
    copy(rest.currents.view(), some);
    add_to(split.field.view().rows_from(first, count), 1, two_level->mixed().of_full(some));
    progress.advance(count);
  });
  progress.finish();
  return split;
}

/// The error of the reduced solution is x - B inverse(Z_reduced) B^T Z x. Taken so, it is nearly
/// free of the error of x itself.
Error lack_of(Split split, const ReducedSystem& reduced, const Strategy& strategy) {
  const Structure& structure = strategy.structure;
  add_to(split.field.view(), -1, reduced.system()(split.within));
  const Solution held =
      reduced.solve(split.field, {strategy.allowed_for_ports().scattering / 10, 0.1});
  add_to(split.rest.view(), -1, reduced.basis().expand(held.currents));
  const Index first = SampleDrives::checking, ports = split.rest.rows() - first;
  const Error lacking{
      scattering_error(structure, split.rest) + held.error.scattering,
      pattern_error(structure, strategy.frequency_hz, split.rest.view().rows_from(first, ports),
                    reduced.basis().expand(split.within.view().rows_from(first, ports)))};
  return lacking.times(1 / (1 - split.doubt));
}

}  // namespace

CheckedBasis find_checked_basis(FullSystem& full, const Strategy& strategy, const Samples& samples,
                                ConstMatrixView checks, Growth growth) {
  for (const double closer : {1.0, tuning::basis_growth}) {
    if (closer > 1) strategy.observer.note("The reduced basis lacks too much; making it larger.");
    auto reduced = std::make_unique<ReducedSystem>(full.get(), strategy, samples, closer);
    if (checks.rows == 0 && strategy.plan.is_lean) full.release();
    if (checks.rows == 0 && !reduced->factorise(strategy)) break;
    Split split = checks.rows == 0 ? split_by_solving(full, *reduced, strategy)
                                   : split_known(full.get(), reduced->basis(), checks);
    full.get().reset_products(strategy.settings.products);
    if (!(split.doubt < tuning::most_doubt) ||
        !(reduced->is_factorised() || reduced->factorise(strategy)))
      break;
    const Error lacking = lack_of(std::move(split), *reduced, strategy);
    if (lacking.over(strategy.allowed_for_ports()) <= tuning::basis_share)
      return {std::move(reduced), lacking};
    if (growth == Growth::none) break;
  }
  return {};
}

}  // namespace ninefold
