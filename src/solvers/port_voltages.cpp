#include "solvers/port_voltages.hpp"

#include <map>
#include <random>

namespace ninefold {

Matrix port_voltages(const Structure& structure, std::span<const Index> ports) {
  Matrix voltages(std::ssize(ports), structure.coefficients());
  for (Index row = 0; row < voltages.rows(); ++row) {
    drive(structure.ports[ports[row]], 1, voltages.view(), row);
  }
  structure.dofs.fold(voltages.view());
  return voltages;
}

Matrix random_phases(Index rows, Index columns) {
  std::mt19937 random(rows);
  Matrix phases(rows, columns);
  std::generate_n(phases.data(), phases.size(),
                  [&] { return std::polar(1.0, 2 * pi * random() / std::mt19937::max()); });
  return phases;
}

void drive_at_random(const Structure& structure, MatrixView voltages) {
  const Matrix waves = random_phases(voltages.rows, std::ssize(structure.ports));
  for (Index port = 0; port < waves.cols(); ++port) {
    for (Index row = 0; row < waves.rows(); ++row)
      drive(structure.ports[port], waves(row, port), voltages, row);
  }
  structure.dofs.fold(voltages);
}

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

}  // namespace ninefold
