#pragma once

#include <memory>

#include "solvers/iteration.hpp"
#include "solvers/reduction.hpp"
#include "solvers/settings.hpp"

namespace ninefold {

/// The few excitations that the full system solves so that a reduced one can solve all ports. Their
/// rows are: random drives of all ports that the basis is fitted to, more that check it, and single
/// ports that check it too.
struct Probes {
  static constexpr Index checking = 2;
  Index fitting = 0;
  std::vector<Index> ports;

  explicit Probes(const Structure& structure);

  [[nodiscard]] Index rows() const { return fitting + checking + std::ssize(ports); }
  [[nodiscard]] Matrix voltages(const Structure& structure) const;
};

/// Solves ports in a basis that is fitted to their currents.
class ReducedSolver {
 public:
  /// From the probes' `currents` in the full system. Null if it finds no basis and factors that
  /// keep within `allowed`. The full structure and the observer must outlive the result.
  [[nodiscard]] static std::unique_ptr<ReducedSolver> make(System& full, double frequency_hz,
                                                           const Settings& settings,
                                                           ConstMatrixView currents,
                                                           const Error& allowed,
                                                           Observer& observer);

  /// Currents of the full structure. The error includes that of the basis.
  [[nodiscard]] Solution solve(std::span<const Index> ports, const Error& allowed);

  ReducedSolver(const System& full, double frequency_hz, const Settings& settings,
                ConstMatrixView samples, double accuracy);

 private:
  [[nodiscard]] bool factorise(const Settings& settings, const Probes& probes, Observer& observer);

  Reduction reduction_;
  System system_;
  std::unique_ptr<Inverse> inverse_;
  Contraction contraction_;
  /// What the basis lacks. Here `currents` is the error of a pattern, relative to its peak.
  Error lacking_;
};

}  // namespace ninefold
