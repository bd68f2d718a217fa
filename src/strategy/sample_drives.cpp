#include "strategy/sample_drives.hpp"

#include <numeric>

#include "core/linalg.hpp"
#include "solvers/port_voltages.hpp"
#include "tuning/cutoffs.hpp"

namespace ninefold {

SampleDrives::SampleDrives(const Structure& structure)
    : fitting(structure.parts.size() < 400 ? 6 : 4), ports(trial_ports(structure, 4)) {}

Matrix SampleDrives::voltages(const Structure& structure) const {
  Matrix voltages(rows(), structure.coefficients());
  drive_at_random(structure, voltages.view().rows_from(0, fitting));
  copy(check_voltages(structure).view(), voltages.view().rows_from(fitting, rows() - fitting));
  return voltages;
}

Matrix SampleDrives::check_voltages(const Structure& structure) const {
  Matrix voltages(rows() - fitting, structure.coefficients());
  for (Index row = checking; const Index port : ports)
    drive(structure.ports[port], 1, voltages.view(), row++);
  drive_at_random(structure, voltages.view().rows_from(0, checking));
  structure.dofs.fold(voltages.view().rows_from(checking, std::ssize(ports)));
  return voltages;
}

Matrix ExcerptDrives::voltages(const Structure& excerpt, double frequency_hz) const {
  Matrix voltages(rows, excerpt.coefficients());
  const Index first_wave = has_ports ? drives : 0;
  if (has_ports) drive_at_random(excerpt, voltages.view().rows_from(0, drives));
  const Matrix single = plane_wave_voltages(excerpt, frequency_hz, spread_directions(40));
  multiply<Complex>(1, random_phases(rows - first_wave, single.rows()), Op::none, single, Op::none,
                    0, voltages.view().rows_from(first_wave, rows - first_wave));
  return voltages;  // GMRES and its skeleton fold them
}

void ExcerptDrives::balance(MatrixView currents, const CurrentNorm& norm) const {
  const std::vector<double> norms = norm(currents);
  const auto norm_of = [&](Index first, Index count) {
    const double* start = norms.data() + first;
    return std::sqrt(std::inner_product(start, start + count, start, 0.0));
  };
  const Index first_wave = has_ports ? drives : 0;
  const double wanted =
      has_ports ? (has_waves ? tuning::solved_wave_share : tuning::wave_share) * norm_of(0, drives)
                : std::sqrt(tuning::driven_part_va * rows * norm.structure->parts.size());
  const double factor = wanted / norm_of(first_wave, rows - first_wave);
  for (Index col = 0; col < currents.cols; ++col) {
    for (Index row = first_wave; row < rows; ++row) currents(row, col) *= factor;
  }
}

std::vector<Direction> spread_directions(int count) {
  std::vector<Direction> directions;
  directions.reserve(count);
  for (int i = 0; i < count; ++i) {
    directions.push_back({std::acos(1 - (2 * i + 1.0) / count), pi * (3 - std::sqrt(5.0)) * i});
  }
  return directions;
}

}  // namespace ninefold
