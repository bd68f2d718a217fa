#include "files/report/scan_data.hpp"

#include <fmt/format.h>

#include "analysis/network.hpp"

namespace ninefold::report {
namespace {

constexpr Index most_scans = 6, most_curves = 8, most_points = 361;

/// A grid of angles as a few curves, which run along its longer side.
struct Curves {
  bool along_theta;
  std::vector<double> x_deg, fixed_deg;
  std::vector<Index> places;  ///< in the grid, curve after curve

  Curves(const AngleGrid& grid, const std::string& what, std::vector<std::string>& notes)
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
        places.push_back(along_theta ? point * width + curve : curve * width + point);
    }
    if (std::ssize(places) < grid.size()) {
      notes.push_back(
          fmt::format("{} has {} of its {} directions.", what, places.size(), grid.size()));
    }
  }

  [[nodiscard]] Json json() const {
    return Json::object({{"along", std::string(along_theta ? "θ" : "φ")},
                         {"across", std::string(along_theta ? "φ" : "θ")},
                         {"x", x_deg},
                         {"fixed", fixed_deg}});
  }
};

Scan uniform_scan() {
  Scan scan{.name = "all ports, uniform", .angles = {.phi_deg = {0, 45, 90}}};
  for (int theta = 0; theta <= 80; ++theta) scan.angles.theta_deg.push_back(theta);
  return scan;
}

/// `number` is its place among the request's scans, whose fields the results hold.
Json scan_json(const Results& results, const Scan& scan, std::optional<Index> number,
               const std::vector<Index>& places, std::vector<std::string>& notes) {
  const Curves curves(scan.angles, fmt::format("The scan \"{}\"", scan.name), notes);
  const Beamformer beamformer(scan.aperture, results.structure().ports, results.run().array_names,
                              scan.where);
  const Index central = beamformer.central_port();
  const std::vector<Direction> directions = picked(scan.angles.directions(), curves.places);
  Phasors tarc, active, gain;
  for (const Index place : places) {
    const Matrix incident = beamformer.waves(results.run().frequencies_hz[place], directions);
    const Matrix reflected = reflected_waves(results.network(place), incident);
    for (Index row = 0; row < incident.rows(); ++row) {
      tarc.add(std::sqrt(wave_power(reflected, row)));
      active.add(reflected(row, central) / incident(row, central));
    }
    if (!number) continue;
    const FarFields field = results.analysis(place).scan_field(*number);
    for (const Index i : curves.places)
      gain.add(std::sqrt(4 * pi * radiation_intensity(field.theta(0, i), field.phi(0, i))));
  }
  return Json::object({{"name", scan.name},
                       {"curves", curves.json()},
                       {"central_port", static_cast<double>(central)},
                       {"tarc", tarc.json()},
                       {"active", active.json()},
                       {"gain", number ? gain.json() : Json()}});
}

}  // namespace

Json scan_data(const Results& results, const Request& request, const std::vector<Index>& places,
               std::vector<std::string>& notes) {
  const Index count = std::ssize(request.scans);
  std::vector<Json> scans;
  scans.reserve(most_scans);
  for (Index number = 0; number < std::min(count, most_scans); ++number)
    scans.push_back(scan_json(results, request.scans[number], number, places, notes));
  if (count > most_scans)
    notes.push_back(fmt::format("The first {} of the {} scans are shown.", most_scans, count));
  if (count == 0 && results.structure().ports.size() > 1)
    scans.push_back(scan_json(results, uniform_scan(), std::nullopt, places, notes));
  return scans;
}

Json monostatic_data(const Results& results, const std::vector<Index>& places,
                     std::vector<std::string>& notes) {
  if (results.run().monostatic.size() == 0) return {};
  const Curves curves(results.run().monostatic, "The monostatic cross-section", notes);
  Phasors vv, hh;
  for (const Index place : places) {
    const Matrix fields = results.solution(place).monostatic();
    for (const Index i : curves.places) {
      vv.add(std::sqrt(4 * pi) * fields(i, 0));
      hh.add(std::sqrt(4 * pi) * fields(i, 3));
    }
  }
  return Json::object({{"curves", curves.json()}, {"vv", vv.json()}, {"hh", hh.json()}});
}

}  // namespace ninefold::report
