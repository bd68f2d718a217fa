#include "files/report/cell_plots.hpp"

#include <fmt/format.h>

namespace ninefold::report {
namespace {

constexpr Index most_sheets = 6, most_thetas = 361, most_phis = 73, most_frequencies = 401;
constexpr Index most_points = 150'000;  ///< of all sheets and frequencies
constexpr Index most_departures = 600'000;

/// Indices of at most so many values, by rising value.
std::vector<Index> thinned(const std::vector<double>& values, Index most) {
  std::vector<Index> indices = choose(std::ssize(values), most);
  std::ranges::sort(indices, {}, [&](Index i) { return values[i]; });
  return indices;
}

CellPlots::Sheet sheet_of(const Scan& scan, Index set, bool is_wave) {
  const AngleGrid& all = scan.angles;
  const std::vector<Index> thetas = thinned(all.theta_deg, most_thetas),
                           phis = thinned(all.phi_deg, most_phis);
  CellPlots::Sheet sheet{
      scan, set, is_wave, {picked(all.theta_deg, thetas), picked(all.phi_deg, phis)}};
  for (const Index theta : thetas) {
    for (const Index phi : phis) sheet.directions.push_back(theta * std::ssize(all.phi_deg) + phi);
  }
  return sheet;
}

}  // namespace

CellPlots::CellPlots(const Results& results, const Request& request, Selection& shown) {
  Index set = 0;
  for (const Scan& scan : request.scans)
    sheets_.push_back(sheet_of(scan, set++, results.structure().ports.empty()));
  for (const Excitation& excitation : request.excitations) {
    const auto* wave = std::get_if<PlaneWave>(&excitation.source);
    if (wave != nullptr && (request.scans.empty() || !results.structure().ports.empty())) {
      const AngleGrid from{{degrees(wave->from.theta_rad)}, {degrees(wave->from.phi_rad)}};
      sheets_.push_back(sheet_of({"", excitation.name, from}, set, true));
    }
    ++set;
  }
  bool is_thinned = std::ssize(sheets_) > most_sheets;
  if (is_thinned) sheets_.resize(most_sheets);
  Index points = 0;
  for (const Sheet& sheet : sheets_) {
    points += sheet.angles.size();
    is_thinned = is_thinned || sheet.angles.size() < sheet.scan.angles.size();
  }
  const std::vector<double>& all = results.run().frequencies_hz;
  const Index most = std::max(std::ssize(shown.view_frequencies),
                              std::min(most_frequencies, most_points / points));
  frequencies_ = choose(std::ssize(all), most, shown.view_frequencies);
  frequencies_hz_ = picked(all, frequencies_);
  if (is_thinned || frequencies_.size() < all.size()) {
    shown.notes.push_back(fmt::format("The maps have {} directions at {} of the {} frequencies.",
                                      points, frequencies_.size(), all.size()));
  }
  values_.resize(sheets_.size());
  blind_.resize(sheets_.size());
}

void CellPlots::add_powers(Index sheet, const std::string& prefix, const CellResponse& point,
                           Index drive) {
  const auto [ports_w, up_w, down_w, lobes_w] = point.outgoing(drive);
  const auto& [guided_w, dielectric_w, metal_w, loads_w, bodies_w] = point.losses[drive];
  const auto add = [&](const std::string& name, double power_w) {
    values_[sheet][prefix + name].add(std::sqrt(std::max(power_w, 0.0)));
  };
  for (const auto& [name, power_w] : {std::pair{"ports", ports_w},
                                      {"up", up_w},
                                      {"down", down_w},
                                      {"lobes", lobes_w},
                                      {"guided", guided_w},
                                      {"dielectric", dielectric_w},
                                      {"metal", metal_w},
                                      {"loads", loads_w}})
    add(name, power_w);
  for (std::size_t body = 0; body < bodies_w.size(); ++body)
    add(fmt::format("body{}", body), bodies_w[body]);
}

void CellPlots::add_port_point(Index sheet, const CellResponse& point, Complex active,
                               const FieldQuantities& field) {
  values_[sheet]["active"].add(active);
  // Their squares are realised gains.
  for (const auto& [name, part] : {std::pair{"co", field.e_co},
                                   {"cross", field.e_cross},
                                   {"rhcp", field.e_rhcp},
                                   {"lhcp", field.e_lhcp}})
    values_[sheet][name].add(std::sqrt(2 * pi / eta0) * part);
  values_[sheet]["ratio"].add_level(field.axial_ratio_db);
  add_powers(sheet, "", point, 0);
}

void CellPlots::add_wave_point(Index sheet, const CellResponse& point, bool is_from_above) {
  for (Index row = 0; const FloquetWave& wave : point.waves) {
    const std::string kind = wave.is_up() == is_from_above ? "reflected_" : "passed_";
    if (wave.order == Site{}) {
      values_[sheet][kind + "tm"].add(point.amplitudes(row, 0));
      values_[sheet][kind + "te"].add(point.amplitudes(row + 1, 1));
      values_[sheet][kind + "cross"].add(point.amplitudes(row + 1, 0));
    }
    row += 2;
  }
  for (Index drive = 0; drive < point.drives.cols(); ++drive)
    add_powers(sheet, drive == 0 ? "" : "te_", point, drive);
}

void CellPlots::add_blind(Index sheet, double frequency_hz, const std::vector<BlindAngle>& angles) {
  for (const auto [theta, phi, reflection] : angles)
    blind_[sheet].push_back({frequency_hz, theta, phi, reflection});
}

Json CellPlots::json() const {
  std::vector<Json> sheets;
  for (std::size_t i = 0; i < sheets_.size(); ++i) {
    Json values = Json::object();
    for (const auto& [name, own] : values_[i]) values[name] = own.json();
    sheets.push_back(Json::object({{"name", sheets_[i].scan.name},
                                   {"is_wave", sheets_[i].is_wave},
                                   {"theta", sheets_[i].angles.theta_deg},
                                   {"phi", sheets_[i].angles.phi_deg},
                                   {"values", values},
                                   {"blind", blind_[i]}}));
  }
  return {{"frequencies", frequencies_hz_}, {"surface_waves", surface_waves_}, {"sheets", sheets}};
}

TwinPlots::TwinPlots(Index directions, Index copies)
    : directions_(directions),
      mapped_(choose(directions, std::max<Index>(1, most_departures / copies))) {}

void TwinPlots::add(const TwinPoint& point) {
  // What is undefined is packed as 0, which the page leaves out.
  const auto known = [](Complex value) { return std::isnan(value.real()) ? 0 : value; };
  infinite_.add(known(point.infinite));
  rms_.add(known(point.rms_departure));
  if (!std::ranges::binary_search(mapped_, added_++ % directions_)) return;
  for (const double departure : point.departures) departures_.add(known(departure));
}

Json TwinPlots::json() const {
  return {{"infinite", infinite_.json()},
          {"rms", rms_.json()},
          {"mapped", mapped_},
          {"departures", departures_.json()}};
}

}  // namespace ninefold::report
