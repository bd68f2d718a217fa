#pragma once

#include <span>
#include <vector>

#include "lattice/structure.hpp"

namespace ninefold {

/// sqrt(Z0 / 2): S_ij is delta_ij less this times the current of port i when port j has 1 W.
[[nodiscard]] inline double wave_factor(const Gap& port) {
  return std::sqrt(port.load.resistance_ohm.value_or(0) / 2);
}

/// Adds to one row the source of an incident wave [sqrt(W)], which is sqrt(8 Z0) times it.
template <class T>
void drive(const Gap& port, Complex wave, View<T> voltages, Index row) {
  for (const auto& [coefficient, weight] : port.terms)
    voltages(row, coefficient) += static_cast<T>(4 * wave_factor(port) * weight * wave);
}

/// Row i drives ports[i] with 1 W incident.
[[nodiscard]] Matrix port_voltages(const Structure& structure, std::span<const Index> ports);

/// Numbers of magnitude 1, the same at every call.
[[nodiscard]] Matrix random_phases(Index rows, Index columns);

/// Adds 1 W at every port to each row, in random phases that are the same at every call.
void drive_at_random(const Structure& structure, MatrixView voltages);

/// A few ports that stand for all: of each array's ports of one index, one within, the first and
/// the last.
[[nodiscard]] std::vector<Index> trial_ports(const Structure& structure, Index most);

}  // namespace ninefold
