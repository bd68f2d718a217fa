#include "analysis/cell_response.hpp"

#include <numeric>

#include "analysis/body_losses.hpp"
#include "analysis/losses.hpp"
#include "core/linalg.hpp"

namespace ninefold {
namespace {

Matrix driven(const Matrix& by_source, const Matrix& drives, Index drive) {
  if (by_source.rows() == 0) return {0, 1};
  return product(by_source, Op::none, drives.view().columns(drive, 1), Op::none);
}

double power_of(const Matrix& column) { return wave_power(transposed(column.view()), 0); }

}  // namespace

CellResponse CellResponse::of(const Structure& cell, double frequency_hz, const CellPoint& point,
                              CellAnswer answer, const Matrix& currents,
                              const CellBodyLosses& bodies) {
  CellResponse response{
      point.drives, std::move(answer.s), std::move(answer.waves), std::move(answer.amplitudes),
      {},           answer.is_at_onset};
  const Index drives = point.drives.cols();
  const Matrix own =
      currents.size() == 0 ? Matrix() : product(point.drives, Op::transpose, currents, Op::none);
  const std::vector<double> metal_w =
      own.size() == 0 ? std::vector<double>(drives) : metal_loss(cell, frequency_hz, own);
  for (Index drive = 0; drive < drives; ++drive)
    response.losses.push_back({answer.trapped_w[drive], 0, metal_w[drive], answer.loads_w[drive]});
  bodies.find(point, own, response.losses);
  if (cell.stack.is_lossless() && cell.stack.bodies.empty()) return response;
  for (Index drive = 0; Losses & losses : response.losses) {
    losses.close(1 - power_of(response.port_waves(drive)) - power_of(response.mode_waves(drive)));
    ++drive;
  }
  return response;
}

Matrix CellResponse::port_waves(Index drive) const { return driven(s, drives, drive); }

Matrix CellResponse::mode_waves(Index drive) const { return driven(amplitudes, drives, drive); }

CellResponse::Outgoing CellResponse::outgoing(Index drive) const {
  const Matrix own = mode_waves(drive);
  Outgoing power{power_of(port_waves(drive))};
  for (Index row = 0; row < own.rows(); ++row) {
    const FloquetWave& wave = waves[row / 2];
    (wave.order != Site{} ? power.lobes_w
     : wave.is_up()       ? power.up_w
                          : power.down_w) += std::norm(own(row, 0));
  }
  return power;
}

std::array<Complex, 2> CellResponse::element_field(const Lattice& lattice, double frequency_hz,
                                                   Direction towards, const Complex* column) const {
  const auto main = std::ranges::find_if(waves, [&](const FloquetWave& wave) {
    return wave.order == Site{} && wave.is_up() == (std::cos(towards.theta_rad) > -1e-9);
  });
  if (main == waves.end()) return {};
  const Complex* own = column + 2 * (main - waves.begin());
  // rE = j k area |cos theta| E / (2 pi).
  const Complex factor(0, wavenumber(frequency_hz) * eta0 / (pi * main->field_of_a_watt(lattice)));
  const auto along = [&](Vec3 unit) {
    return factor * (own[0] * dot(main->tm_unit(), unit) + own[1] * dot(main->te_unit(), unit));
  };
  return {along(towards.theta_unit()), along(towards.phi_unit())};
}

ScanPoint CellResponse::scan_point(const Structure& cell, double frequency_hz, Direction towards,
                                   Index central_port) const {
  const auto [theta, phi] =
      element_field(cell.lattice, frequency_hz, towards, mode_waves(0).data());
  return ScanPoint::of(cell.ports, transposed(drives.view()), transposed(port_waves(0).view()), 0,
                       central_port, radiation_intensity(theta, phi));
}

std::vector<Complex> CellResponse::active_reflections() const {
  const Matrix reflected = port_waves(0);
  std::vector<Complex> result(reflected.rows(), {undefined, undefined});
  for (Index port = 0; port < reflected.rows(); ++port) {
    if (drives(port, 0) != 0.0) result[port] = reflected(port, 0) / drives(port, 0);
  }
  return result;
}

std::vector<BlindAngle> blind_angles(const AngleGrid& angles, std::span<const double> tarcs) {
  // Within a few degrees on each side, several times as much power must be accepted.
  constexpr double least_tarc = 0.8, reach_deg = 10, least_contrast = 2, horizon_deg = 88;
  std::vector<Index> rising(angles.theta_deg.size());
  std::iota(rising.begin(), rising.end(), 0);
  std::ranges::sort(rising, {}, [&](Index i) { return angles.theta_deg[i]; });
  std::vector<BlindAngle> found;
  for (Index cut = 0; cut < std::ssize(angles.phi_deg); ++cut) {
    const auto theta = [&](Index n) { return angles.theta_deg[rising[n]]; };
    const auto tarc = [&](Index n) { return tarcs[rising[n] * std::ssize(angles.phi_deg) + cut]; };
    for (Index n = 1; n + 1 < std::ssize(rising); ++n) {
      const auto falls = [&](Index step) {
        for (Index other = n + step; other >= 0 && other < std::ssize(rising); other += step) {
          if (tarc(other) > tarc(n)) return false;
          if (1 - square(tarc(other)) > least_contrast * (1 - square(tarc(n))) + 1e-3) return true;
          if (std::abs(theta(other) - theta(n)) > reach_deg) return false;
        }
        return false;
      };
      if (tarc(n) >= least_tarc && std::abs(theta(n)) < horizon_deg && falls(-1) && falls(1))
        found.push_back({theta(n), angles.phi_deg[cut], tarc(n)});
    }
  }
  return found;
}

}  // namespace ninefold
