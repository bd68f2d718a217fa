#include "analysis/cell_request.hpp"

#include <fmt/format.h>

#include "analysis/polarized_beams.hpp"
#include "ninefold/errors.hpp"
#include "physics/medium.hpp"

namespace ninefold {
namespace {

constexpr Index max_cell_points = 1'000'000;

void refuse_uneven(const Aperture& aperture, const std::string& where) {
  if (aperture.phase_bits > 0 || !aperture.failed.empty() ||
      (aperture.polarization && aperture.polarization->is_sequential)) {
    throw InputError(where,
                     "all cells of an infinite array are driven alike but for one step of phase. "
                     "Remove phase_bits, failed and sequential_rotation.");
  }
  if (aperture.taper.type == Taper::Type::uniform) return;
  throw InputError(where,
                   "an infinite array has no edge for a taper to fall to. Remove the taper.");
}

void refuse_meaningless(const Request& request, const std::string& case_name) {
  for (const Scan& scan : request.scans) refuse_uneven(scan.aperture, scan.where);
  for (const Excitation& excitation : request.excitations) {
    if (const auto* steering = std::get_if<Steering>(&excitation.source))
      refuse_uneven(steering->aperture, excitation.where);
    if (!excitation.currents || !drives_one_cell(excitation)) continue;
    throw InputError(excitation.where,
                     "one driven cell gives every cell of an infinite array other currents. Remove "
                     "currents = true, or steer a beam.");
  }
  if (request.monostatic.size() > 0) {
    throw InputError(case_name + ": monostatic",
                     "an infinite array has no radar cross-section. For its reflection, add an "
                     "[[excitation]] with plane_wave, or to a cell without ports a [[scan]].");
  }
  if (!request.far_field.formats.empty() || !request.far_field.uv.u.empty()) {
    throw InputError(case_name + ": far_field",
                     "an infinite array's patterns are written to far_field.csv and "
                     "element_pattern.csv, over theta and phi. Remove formats, u and v.");
  }
}

template <class Named>
std::string unused_name(std::string name, const std::vector<Named>& all) {
  while (std::ranges::count(all, name, &Named::name) > 0) name += '_';
  return name;
}

/// Its TM and TE part; see FloquetWave.
Matrix drive_of(const PlaneWave& wave) {
  const Vec3 along = bloch_azimuth(wave.from, true), across{-along.y, along.x, 0};
  const double side = std::cos(wave.from.theta_rad) >= 0 ? 1 : -1,
               turn = dot(across, wave.from.phi_unit());
  Matrix drive(2, 1);
  drive(0, 0) = side * turn * wave.e_theta;
  drive(1, 0) = turn * wave.e_phi;
  return drive;
}

std::vector<CellPoint> beam_points(const Beamformer& beamformer, double frequency_hz,
                                   std::span<const Direction> directions) {
  std::vector<CellPoint> points;
  for (const Direction direction : directions)
    points.push_back({direction, false, trial_drives(beamformer, frequency_hz, direction)});
  return points;
}

}  // namespace

void complete_cell_request(Request& request, const Structure& cell,
                           const std::vector<std::string>& array_names,
                           const std::string& case_name) {
  refuse_meaningless(request, case_name);
  const bool has_ports = !cell.ports.empty();
  if (request.scans.empty() && (has_ports || request.excitations.empty()))
    request.scans.push_back({case_name, "broadside", {{0}, {0}}});
  if (request.far_field.element_patterns && has_ports)
    request.scans.push_back(
        {case_name, unused_name("far_field", request.scans), request.far_field.angles});
  for (const Scan& scan : request.scans) {
    const auto is_hidden = [&](double theta) {
      return !is_visible(cell.stack, {radians(theta), 0});
    };
    if (has_ports || std::ranges::none_of(scan.angles.theta_deg, is_hidden)) continue;
    throw InputError(scan.where,
                     "a cell without ports is scanned by plane waves, and none can arrive through "
                     "the infinite ground. Give a theta of at most 90.");
  }
  if (std::ranges::all_of(request.excitations, drives_one_cell) && !request.scans.empty()) {
    const Scan& scan = request.scans.front();
    Excitation first{scan.where, unused_name("first direction", request.excitations),
                     PlaneWave{scan.angles.direction(0)}};
    if (has_ports) first.source = Steering{scan.angles.direction(0), scan.aperture};
    request.excitations.push_back(std::move(first));
  }
  if (const Index count = cell_point_count(request); count > max_cell_points) {
    throw InputError(case_name,
                     fmt::format("each direction of an infinite array is a solve, and {} "
                                 "are more than the limit of {}. Give fewer.",
                                 count, max_cell_points));
  }
  (void)cell_points(request, cell, array_names, 0);
}

std::vector<std::vector<CellPoint>> cell_points(const Request& request, const Structure& cell,
                                                const std::vector<std::string>& array_names,
                                                double frequency_hz) {
  std::vector<std::vector<CellPoint>> sets;
  Matrix both(2, 2);
  both(0, 0) = both(1, 1) = 1;
  for (const Scan& scan : request.scans) {
    const std::vector<Direction> directions = scan.angles.directions();
    std::vector<CellPoint>& points = sets.emplace_back();
    if (cell.ports.empty()) {
      for (const Direction direction : directions) points.push_back({direction, true, both});
    } else {
      points = beam_points({scan.aperture, cell.ports, array_names, scan.where}, frequency_hz,
                           directions);
    }
  }
  for (const Excitation& excitation : request.excitations) {
    std::vector<CellPoint>& points = sets.emplace_back();
    if (const auto* steering = std::get_if<Steering>(&excitation.source)) {
      points = beam_points({steering->aperture, cell.ports, array_names, excitation.where},
                           frequency_hz, {&steering->towards, 1});
      continue;
    }
    if (const auto* wave = std::get_if<PlaneWave>(&excitation.source)) {
      points.push_back({wave->from, true, drive_of(*wave)});
      continue;
    }
    const Matrix drive =
        transposed(incident_waves({&excitation, 1}, cell.ports, array_names, frequency_hz).view());
    for (const Direction direction : request.far_field.angles.directions())
      points.push_back({direction, false, drive});
  }
  return sets;
}

Index cell_point_count(const Request& request) {
  Index count = 0;
  for (const Scan& scan : request.scans) count += scan.angles.size();
  for (const Excitation& excitation : request.excitations)
    count += drives_one_cell(excitation) ? request.far_field.angles.size() : 1;
  return count;
}

Request twin_request(const Request& request) {
  Request twin{.frequencies = request.frequencies, .scans = request.scans};
  for (Scan& scan : twin.scans) {
    const Aperture own = scan.aperture;
    scan.aperture = {.array = own.array, .cell_port = own.cell_port};
    if (own.polarization && !own.polarization->is_sequential)
      scan.aperture.polarization = own.polarization;
  }
  return twin;
}

}  // namespace ninefold
