#include "strategy/sensitivity.hpp"

#include <numeric>

#include "physics/medium_currents.hpp"
#include "physics/moments.hpp"
#include "solvers/iterative/iteration.hpp"
#include "strategy/sample_drives.hpp"

namespace ninefold {
namespace {

/// Enough to find the size of a pattern's peak to a small factor, unless it is a narrow lobe.
constexpr int peak_directions = 24;

/// w [W] of each triangle of each part, for one row of currents.
std::vector<double> reactive_powers(const Structure& structure, double k, ConstMatrixView currents,
                                    Index row) {
  std::vector<double> powers;
  for (const Part& part : structure.parts) {
    const Mesh& mesh = structure.component_of(part).mesh;
    const std::size_t first = powers.size();
    powers.resize(first + mesh.triangles.size());
    const auto add = [&](const std::vector<Complex>& corners, EnergyWeights weights) {
      for (std::size_t t = 0; 3 * t < corners.size(); ++t) {
        const Triangle triangle = mesh.triangle(t);
        const Complex* own = &corners[3 * t];
        const double area = triangle.area();
        powers[first + t] += tuning::self_potential / std::sqrt(area) * eta0 / (8 * pi) *
                             (weights.charge * std::norm(own[0] + own[1] + own[2]) / k +
                              weights.current * k * area * squared_current(triangle, own));
      }
    };
    for (const auto& [medium, electric, magnetic] :
         medium_currents(structure, part, currents, row)) {
      add(electric, EnergyWeights::of(structure.stack.medium(medium), false));
      add(magnetic, EnergyWeights::of(structure.stack.medium(medium), true));
    }
  }
  return powers;
}

/// The largest of of_row(row), and 0 if there is none. A row with no current gives 0 / 0.
double worst_row(Index rows, const std::function<double(Index)>& of_row) {
  std::vector<double> values(rows + 1);
  parallel_for(rows, [&](Index row) { values[row] = std::fmax(0.0, of_row(row)); });
  return std::ranges::max(values);
}

}  // namespace

std::vector<double> pattern_peaks(const Structure& structure, double frequency_hz,
                                  ConstMatrixView currents, int directions) {
  std::vector<double> peaks(currents.rows);
  if (peaks.empty()) return peaks;
  const auto [theta, phi] =
      far_fields(structure, frequency_hz, currents, spread_directions(directions));
  for (Index i = 0; i < theta.size(); ++i) {
    double& peak = peaks[i % currents.rows];
    peak = worse(peak, std::hypot(std::abs(theta.data()[i]), std::abs(phi.data()[i])));
  }
  return peaks;
}

std::vector<double> scattered_peaks(const Structure& structure, double frequency_hz,
                                    ConstMatrixView voltages, ConstMatrixView currents,
                                    int directions) {
  std::vector<double> peaks = pattern_peaks(structure, frequency_hz, currents, directions);
  for (Index row = 0; row < currents.rows; ++row) {
    Complex forward = 0;
    for (Index col = 0; col < currents.cols; ++col)
      forward += std::conj(voltages(row, col)) * currents(row, col);
    peaks[row] = std::max(std::abs(forward),
                          peaks[row] / std::abs(radiation_factor(wavenumber(frequency_hz))));
  }
  return peaks;
}

Matrix Sensitivity::trial_waves(const Structure& structure, double frequency_hz) {
  // Along three oblique axes a, b and c, with E along b, c and a.
  const Direction a{0.9, 0.5};
  const std::array axes{a.radial(), a.theta_unit(), a.phi_unit()};
  Matrix voltages(3, structure.coefficients());
  for (int i = 0; i < 3; ++i) {
    const Vec3 way = structure.stack.has_ground && axes[i].z < 0 ? -axes[i] : axes[i];
    const Direction from{std::acos(way.z), std::atan2(way.y, way.x)};
    const Matrix both = plane_wave_voltages(structure, frequency_hz, {&from, 1});
    const Vec3 field = axes[(i + 1) % 3];
    const double along_theta = dot(field, from.theta_unit()),
                 along_phi = dot(field, from.phi_unit());
    for (Index col = 0; col < both.cols(); ++col)
      voltages(i, col) = along_theta * both(0, col) + along_phi * both(1, col);
  }
  structure.dofs.fold(voltages.view());
  return voltages;
}

Sensitivity::Sensitivity(const Structure& structure, double frequency_hz,
                         ConstMatrixView wave_currents)
    : structure_(&structure), frequency_hz_(frequency_hz) {
  for (Index row = 0; row < wave_currents.rows; ++row) {
    const auto powers = reactive_powers(structure, wavenumber(frequency_hz), wave_currents, row);
    waves_w_.resize(powers.size());
    for (std::size_t t = 0; t < powers.size(); ++t) waves_w_[t] = std::max(waves_w_[t], powers[t]);
  }
}

double Sensitivity::of_ports(ConstMatrixView currents) const {
  const double k = wavenumber(frequency_hz_);
  const auto peaks = pattern_peaks(*structure_, frequency_hz_, currents, peak_directions);
  return worst_row(currents.rows, [&](Index row) {
    const std::vector<double> powers = reactive_powers(*structure_, k, currents, row);
    if (waves_w_.empty()) return std::accumulate(powers.begin(), powers.end(), 0.0);
    // One port's currents meet a wave's in all phases, so the parts' shares add as squares.
    double own = 0, squares = 0;
    for (std::size_t t = 0; const Part& part : structure_->parts) {
      double shared = 0;
      for (const auto end = t + structure_->component_of(part).mesh.triangles.size(); t < end;
           ++t) {
        own += powers[t];
        shared += std::sqrt(powers[t] * waves_w_[t]);
      }
      squares += square(shared);
    }
    return std::fmax(own, tuning::pattern_sensitivity * std::sqrt(squares) *
                              std::abs(radiation_factor(k)) / peaks[row]);
  });
}

double Sensitivity::of_waves(ConstMatrixView voltages, ConstMatrixView currents) const {
  const double k = wavenumber(frequency_hz_);
  const auto peaks =
      scattered_peaks(*structure_, frequency_hz_, voltages, currents, peak_directions);
  return worst_row(currents.rows, [&](Index row) {
    const std::vector<double> powers = reactive_powers(*structure_, k, currents, row);
    double shared = 0;
    for (std::size_t t = 0; t < powers.size(); ++t)
      shared += std::sqrt(powers[t] * std::max(powers[t], waves_w_[t]));
    return tuning::pattern_sensitivity * shared / peaks[row];
  });
}

}  // namespace ninefold
