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
  drive_at_random(structure, voltages.view().rows_from(0, fitting + checking));
  copy(port_voltages(structure, ports).view(),
       voltages.view().rows_from(fitting + checking, std::ssize(ports)));
  return voltages;
}

Matrix ExcerptDrives::voltages(const Structure& excerpt, double frequency_hz) {
  Matrix voltages(rows, excerpt.coefficients());
  drive_at_random(excerpt, voltages.view().rows_from(0, drives));
  const Matrix single = plane_wave_voltages(excerpt, frequency_hz, spread_directions(40));
  multiply<Complex>(1, random_phases(waves, single.rows()), Op::none, single, Op::none, 0,
                    voltages.view().rows_from(drives, waves));
  return voltages;  // GMRES and its skeleton fold them
}

void ExcerptDrives::balance(MatrixView currents) {
  const std::vector<double> norms = column_norms(RealMatrix(as_real(transposed(currents).view())));
  const auto norm_of = [&](Index first, Index count) {
    const double* start = norms.data() + first;
    return std::sqrt(std::inner_product(start, start + count, start, 0.0));
  };
  const double factor = tuning::wave_share * norm_of(0, drives) / norm_of(drives, waves);
  for (Index col = 0; col < currents.cols; ++col) {
    for (Index row = drives; row < rows; ++row) currents(row, col) *= factor;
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
