#pragma once

#include <memory>

#include "solvers/iterative/iteration.hpp"
#include "solvers/reduced/reduction.hpp"
#include "strategy/probes.hpp"
#include "strategy/settings.hpp"

namespace ninefold {

/// Solves ports in a basis that is fitted to their currents.
class ReducedSolver {
 public:
  /// Null if it finds no basis and factors that keep within `allowed`. `checks` are the currents of
  /// the checking probes in the full system; if it has no rows, they are worked out here. The full
  /// structure must outlive the result.
  [[nodiscard]] static std::unique_ptr<ReducedSolver> make(
      System& full, double frequency_hz, const Settings& settings, const Samples& samples,
      ConstMatrixView checks, const Error& allowed, Observer& observer);

  /// The currents in the full structure of the probes' single ports.
  [[nodiscard]] Matrix trial_currents() const { return reduction_.expand(contraction_.currents); }

  /// Currents of the full structure. The error includes that of the basis.
  [[nodiscard]] Solution solve(std::span<const Index> ports, const Error& allowed);

  ReducedSolver(const System& full, double frequency_hz, const Settings& settings,
                const Samples& samples, double accuracy);

 private:
  [[nodiscard]] bool factorise(const Settings& settings, const Probes& probes, Observer& observer);
  /// The currents in the full system; empty if the iteration fails.
  [[nodiscard]] Matrix solve_in_full(System& full, const Settings& settings,
                                     ConstMatrixView voltages, Observer& observer);

  Reduction reduction_;
  System system_;
  std::unique_ptr<Inverse> inverse_;
  Contraction contraction_;
  /// What the basis lacks. Here `currents` is the error of a pattern, relative to its peak.
  Error lacking_;
};

}  // namespace ninefold
