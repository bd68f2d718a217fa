#pragma once

#include "solvers/iterative/iteration.hpp"
#include "strategy/frequency_solver.hpp"
#include "strategy/settings.hpp"

namespace ninefold::test {

inline System system_of(const Structure& structure, double frequency_hz, double quadrature = 1e-3,
                        double compression = 0, const System::Products& products = {}) {
  Observer silent;
  return fill_system(structure, frequency_hz, {{quadrature, compression}, products}, silent);
}

inline Matrix folded(const Structure& structure, Matrix voltages) {
  structure.dofs.fold(voltages.view());
  return voltages;
}

/// S by the dense solver, at its closest.
inline Matrix exact_scattering(const Structure& structure, double frequency_hz) {
  Observer silent;
  const Index ports = std::ssize(structure.ports);
  return FrequencySolver(structure, frequency_hz, {Method::dense, 1e-7}, ports, silent)
      .solve_ports(0, ports);
}

}  // namespace ninefold::test
