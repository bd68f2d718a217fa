#include "files/report/selection.hpp"

#include <fmt/format.h>

#include <set>

#include "analysis/cell_request.hpp"
#include "case/request_values.hpp"

namespace ninefold::report {
namespace {

constexpr Index bytes_of_views = 6'000'000, most_excitations = 16, most_views = 9, most_cuts = 7;
constexpr Index most_entries = 1'100'000;  ///< of S: all of 1,024 ports at one frequency
constexpr Index most_frequencies = 1001, fewest_columns = 9;
constexpr Index most_scans = 6, most_curves = 8, most_points = 361;
constexpr Index most_near_fields = 8, points_of_near_fields = 125'000;

/// The principal and diagonal planes, then those of the beams, then the case's own if they are few.
std::vector<double> cut_planes(const std::vector<Excitation>& excitations, const AngleGrid& asked) {
  std::set<double> planes{0, 45, 90};
  const auto add = [&](double phi_deg) {
    const double rounded = std::round(phi_deg * 1e3) / 1e3;
    if (std::ssize(planes) < most_cuts) planes.insert(rounded - 180 * std::floor(rounded / 180));
  };
  for (const Excitation& excitation : excitations) {
    if (const auto* steering = std::get_if<Steering>(&excitation.source))
      add(steering->towards.phi_rad / radians(1));
    if (const auto* wave = std::get_if<PlaneWave>(&excitation.source))
      add(wave->from.phi_rad / radians(1));
  }
  if (std::ssize(asked.phi_deg) <= most_cuts) std::ranges::for_each(asked.phi_deg, add);
  return {planes.begin(), planes.end()};
}

/// Makes the cuts and the u-v grid as fine as the lobes need.
void select_directions(Selection& shown, std::vector<double> planes_deg, double wavelengths) {
  // A side lobe is 1 / wavelengths wide, in u and in radians.
  const auto steps = [&](double each, Index unit, Index most) {
    return std::min(most, unit * std::max<Index>(1, std::lround(each * wavelengths / unit)));
  };
  shown.cuts = {evenly_spaced(-180, 180, steps(16 * pi, 360, 2880) + 1), std::move(planes_deg)};
  shown.uv.u = shown.uv.v = evenly_spaced(-1, 1, std::max<Index>(50, steps(7, 10, 160)) + 1);
  if (const auto across = std::ssize(shown.uv.u); static_cast<double>(across) < 4 * wavelengths) {
    shown.notes.push_back(fmt::format(
        "The u-v map has {0} by {0} points, too few for every lobe of {1:.0f} wavelengths.", across,
        wavelengths));
  }
  shown.directions = shown.cuts.directions();
  std::ranges::copy(shown.uv.directions(), std::back_inserter(shown.directions));
}

/// Pinned frequencies come before all others, and the page opens at one, or else in the middle.
void select_views(Selection& shown, const std::vector<Index>& solved,
                  const std::vector<Index>& pinned, Index ports) {
  std::vector<Index> first;
  for (Index i = 0; i < std::ssize(solved); ++i) {
    if (std::ranges::binary_search(pinned, solved[i])) first.push_back(i);
  }
  const Index view_bytes = 2 * Phasors::bytes_each * (std::ssize(shown.directions) + ports) +
                           shown.scene.current_bytes();
  const Index room = bytes_of_views / view_bytes / std::ssize(shown.excitations);
  std::vector<Index>& views = shown.view_frequencies;
  views = picked(solved, choose(std::ssize(solved), std::clamp<Index>(room, 1, most_views), first));
  const auto found = std::ranges::find_first_of(views, pinned);
  shown.opening_view = found == views.end() ? std::ssize(views) / 2 : found - views.begin();
  if (views.size() == solved.size()) return;
  shown.notes.push_back(fmt::format(
      "Currents, active reflection, patterns and scans are at {} of the {} solved frequencies.",
      views.size(), solved.size()));
}

void select_network(Selection& shown, const RunRecord& run, Index ports,
                    const std::vector<Excitation>& excitations) {
  const Index room = most_entries / ports, frequencies = std::ssize(run.frequencies_hz);
  const Index most =
      std::clamp<Index>(room / (std::min(ports, fewest_columns) + 1), 1, most_frequencies);
  shown.network_frequencies = choose(
      frequencies, most, std::ssize(run.solved) < most / 2 ? run.solved : std::vector<Index>());
  const Index kept = std::ssize(shown.network_frequencies);
  std::vector<Index> favoured{shown.central_port, 0};
  for (const Excitation& excitation : excitations) {
    if (const auto* port = std::get_if<SinglePort>(&excitation.source))
      favoured.push_back(port->number - 1);
  }
  shown.columns = choose(ports, std::max<Index>(1, room / kept - 1), favoured);
  if (kept < frequencies)
    shown.notes.push_back(fmt::format("S has {} of the {} frequencies.", kept, frequencies));
  if (std::ssize(shown.columns) == ports) return;
  shown.notes.push_back(
      fmt::format("S has the reflection of every port, and the coupling from {} of the {} ports.",
                  shown.columns.size(), ports));
}

}  // namespace

std::vector<Index> choose(Index count, Index most, const std::vector<Index>& first) {
  most = std::min(most, count);
  std::set<Index> chosen;
  for (const Index i : first) {
    if (std::ssize(chosen) < most) chosen.insert(i);
  }
  std::vector<Index> others;
  for (Index i = 0; i < count; ++i) {
    if (!chosen.contains(i)) others.push_back(i);
  }
  const Index more = most - std::ssize(chosen), last = std::ssize(others) - 1;
  for (Index i = 0; i < more; ++i)
    chosen.insert(others[more == 1 ? last / 2 : (i * last + (more - 1) / 2) / (more - 1)]);
  return {chosen.begin(), chosen.end()};
}

Curves::Curves(const AngleGrid& grid, const std::string& what, std::vector<std::string>& notes)
    : along_theta(grid.theta_deg.size() >= grid.phi_deg.size() ||
                  std::ssize(grid.theta_deg) > most_curves) {
  const auto& along = along_theta ? grid.theta_deg : grid.phi_deg;
  const auto& across = along_theta ? grid.phi_deg : grid.theta_deg;
  std::vector<Index> points = choose(std::ssize(along), most_points);
  std::ranges::sort(points, {}, [&](Index point) { return along[point]; });
  const std::vector<Index> curves = choose(std::ssize(across), most_curves);
  x_deg = picked(along, points);
  fixed_deg = picked(across, curves);
  const Index width = std::ssize(grid.phi_deg);
  for (const Index curve : curves) {
    for (const Index point : points)
      directions.push_back(along_theta ? point * width + curve : curve * width + point);
  }
  if (std::ssize(directions) == grid.size()) return;
  notes.push_back(
      fmt::format("{} has {} of its {} directions.", what, directions.size(), grid.size()));
}

Selection::Selection(const Results& results, const Request& request, Vec3 extent_m, Index central)
    : scene(results.structure(), notes), central_port(central) {
  const RunRecord& run = results.run();
  const Index ports = std::ssize(results.structure().ports),
              asked = std::ssize(request.excitations);
  for (Index i = 0; i < asked; ++i) {
    if (!results.is_infinite() || !drives_one_cell(request.excitations[i]))
      excitations.push_back(i);
  }
  excitations = picked(excitations, choose(std::ssize(excitations), most_excitations));
  if (asked > most_excitations)
    notes.push_back(fmt::format("{} of the {} excitations are shown.", excitations.size(), asked));
  const std::vector<Excitation> drives = picked(request.excitations, excitations);
  select_directions(
      *this, cut_planes(drives, request.far_field.angles),
      std::max({extent_m.x, extent_m.y, extent_m.z}) * run.frequencies_hz.back() / speed_of_light);
  select_views(*this, run.solved, request.frequencies.pinned, ports);
  if (ports > 0) select_network(*this, run, ports, drives);

  if (results.is_infinite()) return;
  const Index scan_count = std::ssize(request.scans);
  scans.assign(request.scans.begin(), request.scans.begin() + std::min(scan_count, most_scans));
  if (scans.empty() && ports > 1)
    scans.push_back(
        {.name = "all ports, uniform", .angles = {evenly_spaced(0, 80, 81), {0, 45, 90}}});
  for (const Scan& scan : scans)
    scan_curves.emplace_back(scan.angles, fmt::format("The scan \"{}\"", scan.name), notes);
  if (scan_count > most_scans)
    notes.push_back(fmt::format("The first {} of the {} scans are shown.", most_scans, scan_count));
  const Index sheets = std::min(std::ssize(request.near_fields), most_near_fields);
  for (Index i = 0; i < sheets; ++i) {
    const Index views = std::ssize(view_frequencies) * std::ssize(excitations);
    near_fields.emplace_back(request.near_fields[i], points_of_near_fields / sheets / views, notes);
  }
  if (sheets < std::ssize(request.near_fields))
    notes.push_back(fmt::format("The first {} near fields are shown.", sheets));
  if (run.monostatic.size() > 0)
    monostatic.emplace(run.monostatic, "The monostatic cross-section", notes);
}

}  // namespace ninefold::report
