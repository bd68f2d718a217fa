#pragma once

#include "solvers/port_currents.hpp"
#include "solvers/reduced/two_level.hpp"
#include "strategy/strategy.hpp"

namespace ninefold {

/// The equations in a characteristic basis, with their factors.
class ReducedSystem {
 public:
  /// With `closer` times the accuracy of the strategy's settings.
  ReducedSystem(const System& full, const Strategy& strategy, const Samples& samples,
                double closer = 1);

  /// Returns false if no factors are found that refinement can use.
  [[nodiscard]] bool factorise(const Strategy& strategy);
  /// Makes factors that need only precondition.
  void factorise_roughly(const Strategy& strategy);
  [[nodiscard]] bool is_factorised() const { return inverse_ != nullptr; }

  [[nodiscard]] const CharacteristicBasis& basis() const { return basis_; }
  [[nodiscard]] const System& system() const { return system_; }

  /// The currents in the full structure of the SampleDrives' single ports.
  [[nodiscard]] Matrix trial_currents() const;
  /// The currents that full voltages drive within the basis, by the factors alone.
  [[nodiscard]] Matrix rough_currents(ConstMatrixView voltages) const;
  /// For reduced voltages.
  [[nodiscard]] Solution solve(ConstMatrixView voltages, const Error& allowed) const;
  [[nodiscard]] std::pair<Convergence, PortCurrents> solve_ports(std::span<const Index> ports,
                                                                 const Error& allowed);

  /// A preconditioner of the full system. Both systems must outlive it. See MixedProduct.
  [[nodiscard]] std::unique_ptr<TwoLevelPreconditioner> two_level(
      const System& full, const Strategy& strategy, bool is_exact_nearby = false) const;
  /// Frees all that such a preconditioner does not need.
  void free_products();

 private:
  [[nodiscard]] Preconditioned problem() const { return {system_, *inverse_, system_.norm()}; }

  const Structure& full_;
  CharacteristicBasis basis_;
  System::Products products_;
  System system_;
  SkeletonOptions options_;
  std::unique_ptr<LinearOperator> inverse_;
  Contraction contraction_;
  std::variant<RefinementSpace<Complex>, RefinementSpace<SingleComplex>> space_;
};

}  // namespace ninefold
