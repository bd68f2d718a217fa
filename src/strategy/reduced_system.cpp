#include "strategy/reduced_system.hpp"

namespace ninefold {
namespace {

/// Weak functions count as if they had the `least` current, in the matrix scaled to a unit
/// diagonal.
std::vector<std::vector<double>> at_least(std::vector<std::vector<double>> currents, double least,
                                          const BlockStore& store, double loop_strength) {
  for (int c = 0; c < std::ssize(currents); ++c) {
    const Matrix& self = store.whole({c, c});
    for (Index f = 0; f < self.rows(); ++f) {
      const double ohm =
          std::max(std::abs(self(f, f)), 0.01 * loop_strength / square(store.scales(c)[f]));
      currents[c][f] = std::max(currents[c][f], least / std::sqrt(ohm));
    }
  }
  return currents;
}

}  // namespace

ReducedSystem::ReducedSystem(const System& full, const Strategy& strategy, const Samples& samples,
                             double closer)
    : full_(full.structure()),
      basis_(full, samples, strategy.settings.reduced.accuracy / closer,
             strategy.settings.loop_strength),
      products_(strategy.settings.reduced_products(20 + 2.0 * strategy.ports())),
      system_({basis_.structure(), full.store(), basis_.bases()}, strategy.frequency_hz, products_),
      options_{strategy.settings.reduced.cutoff, strategy.settings.reduced.single_precision} {
  const double least = std::sqrt(options_.cutoff) *
                       std::max(tuning::least_current,
                                tuning::least_current_per_side * std::sqrt(full_.parts.size()));
  const Settings& settings = strategy.settings;
  options_.most_held_bytes = strategy.plan.most_factor_bytes;
  const std::string& folder = strategy.options.scratch_folder;
  std::error_code ignored;  // it shows if the folder is ever used
  options_.spill_folder = folder.empty() ? std::filesystem::temp_directory_path(ignored)
                                         : std::filesystem::path(folder);
  options_.shared_folder = strategy.options.shared_folder;
  options_.currents = at_least(basis_.amplitudes(), least, system_.store(), settings.loop_strength);
  system_.recompress(
      at_least(basis_.amplitudes(), tuning::least_far_current * std::sqrt(options_.cutoff),
               system_.store(), settings.loop_strength),
      settings.reduced.compression / square(closer));
}

void ReducedSystem::factorise_roughly(const Strategy& strategy) {
  inverse_.reset();
  inverse_ = skeletonise(system_, options_, strategy.observer);
}

bool ReducedSystem::factorise(const Strategy& strategy) {
  const Structure& structure = system_.structure();
  for (int attempt = 0; attempt < 2; ++attempt) {
    factorise_roughly(strategy);
    contraction_ = measure_contraction(
        problem(), port_voltages(structure, SampleDrives(structure).ports), system_.rounding());
    if (contraction_.is_usable()) return true;
    options_.cutoff /= 10;
    options_.single_precision = false;
  }
  return false;
}

Matrix ReducedSystem::trial_currents() const {
  const Structure& structure = system_.structure();
  if (contraction_.currents.size() > 0) return basis_.expand(contraction_.currents);
  return basis_.expand((*inverse_)(port_voltages(structure, SampleDrives(structure).ports)));
}

Matrix ReducedSystem::rough_currents(ConstMatrixView voltages) const {
  return basis_.expand((*inverse_)(basis_.reduce_voltages(voltages)));
}

Solution ReducedSystem::solve(ConstMatrixView voltages, const Error& allowed) const {
  return refine(problem(), contraction_, voltages, allowed);
}

std::pair<Convergence, PortCurrents> ReducedSystem::solve_ports(std::span<const Index> ports,
                                                                const Error& allowed) {
  if (products_.single_precision && options_.single_precision && space_.index() == 0)
    space_.emplace<1>();
  const auto solve_in = [&]<class T>(RefinementSpace<T>& space) {
    const Convergence reached = refine_ports(problem(), contraction_, ports, allowed, space);
    const View<const T> coefficients =
        space.currents.view(std::ssize(ports), system_.structure().coefficients());
    return std::pair(reached, PortCurrents(full_, ports, coefficients, &basis_));
  };
  return std::visit(solve_in, space_);
}

std::unique_ptr<TwoLevelPreconditioner> ReducedSystem::two_level(const System& full,
                                                                 const Strategy& strategy,
                                                                 bool is_exact_nearby) const {
  auto local = skeletonise(full, strategy.settings.local_skeleton(), strategy.observer);
  return std::make_unique<TwoLevelPreconditioner>(MixedProduct(full, basis_, is_exact_nearby),
                                                  std::move(local), *inverse_, basis_);
}

void ReducedSystem::free_products() {
  space_.emplace<0>();
  system_.reset_products(products_);
}

}  // namespace ninefold
