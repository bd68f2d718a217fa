#include "files/report/plots.hpp"

#include <fmt/format.h>

#include "core/text.hpp"

namespace ninefold::report {
namespace {

Json figures_json(const Merits& merits) {
  const Beam& beam = merits.beam;
  std::vector<double> bodies = merits.losses.bodies_w;
  for (double& share : bodies) share /= merits.accepted_w;
  return {{"directivity", merits.peak.directivity_dbi},
          {"gain", merits.peak.gain_dbi},
          {"realized_gain", merits.peak.realized_dbi},
          {"efficiency", merits.efficiency},
          {"losses",
           {merits.losses.surface_waves_w / merits.accepted_w,
            merits.losses.dielectric_w / merits.accepted_w,
            merits.losses.metal_w / merits.accepted_w, merits.losses.loads_w / merits.accepted_w}},
          {"bodies", bodies},
          {"absorbed", merits.losses.bodies_w},
          {"tarc", merits.tarc_db},
          {"theta", beam.theta_deg},
          {"phi", beam.phi_deg},
          {"width_theta", beam.width_theta_deg},
          {"width_phi", beam.width_phi_deg},
          {"narrowest", {beam.narrowest.width_deg, beam.narrowest.plane_deg}},
          {"widest", {beam.widest.width_deg, beam.widest.plane_deg}},
          {"side_lobe", beam.side_lobe_db},
          {"monostatic", merits.monostatic_rcs_dbsm}};
}

Json port_json(const Gap& port) {
  return {{"name", port.name},
          {"array", port.array},
          {"cell", {port.cell.x + 1, port.cell.y + 1}},
          {"index", port.index},
          {"position", {port.position.x, port.position.y, port.position.z}},
          {"ohms", port.load.resistance_ohm.value_or(undefined)},
          {"reactance", port.load.reactance_ohm}};
}

Json curves_json(const Curves& curves) {
  return {{"along", curves.along_theta ? "θ" : "φ"},
          {"across", curves.along_theta ? "φ" : "θ"},
          {"x", curves.x_deg},
          {"fixed", curves.fixed_deg}};
}

/// To 12 digits, which hides the rounding of an angle in a label.
void round_numbers(Json& value) {
  if (value.is_structured()) std::for_each(value.begin(), value.end(), round_numbers);
  if (value.is_number_float())
    value = parse_number(fmt::format("{:.12g}", value.get<double>())).value_or(undefined);
}

}  // namespace

void Plots::add_view(Index excitation, const Merits& merits, ConstMatrixView incident,
                     ConstMatrixView reflected, Matrix pattern, const Json& currents) {
  // The squares of the two parts add up to the realised gain, or to the radar cross-section.
  const double scale =
      std::sqrt(4 * pi / (results_.request().is_plane_wave[excitation] != 0 ? 1 : 2 * eta0));
  for (Complex& part : std::span(pattern.data(), pattern.size())) part *= scale;
  add_currents(excitation, currents);
  views_.back().back().update(Json::object({{"figures", figures_json(merits)},
                                            {"incident", Phasors(incident).json()},
                                            {"reflected", Phasors(reflected).json()},
                                            {"pattern", Phasors(pattern).json()}}));
}

void Plots::add_currents(Index excitation, const Json& currents) {
  if (excitation == shown_.excitations.front()) views_.emplace_back();
  views_.back().push_back(Json::object({{"currents", currents}}));
}

void Plots::add_near_field(Index number, ConstMatrixView fields) {
  views_.back().back()["near_fields"].push_back(shown_.near_fields[number].values(fields));
}

void Plots::add_network(const Matrix& s, const std::vector<double>& tarcs) {
  for (Index port = 0; port < s.rows(); ++port) diagonal_.add(s(port, port));
  for (const Index column : shown_.columns) {
    for (Index port = 0; port < s.rows(); ++port) entries_.add(s(port, column));
  }
  for (const double tarc : tarcs) tarc_.add(tarc);
}

void Plots::add_scan_point(Index scan, const ScanPoint& point, double axial_ratio_db) {
  scans_[scan].tarc.add(point.tarc);
  scans_[scan].active.add(point.ports[point.central_port].reflection);
  scans_[scan].central_port = point.central_port;
  scans_[scan].gain.add_level(point.realized_gain_dbi);
  scans_[scan].ratio.add_level(axial_ratio_db);
}

void Plots::add_monostatic(const Matrix& fields) {
  for (const Index i : shown_.monostatic->directions) {
    vv_.add(std::sqrt(4 * pi) * fields(i, 0));
    hh_.add(std::sqrt(4 * pi) * fields(i, 3));
  }
}

Json Plots::network_json() const {
  std::vector<Json> ports, solved;
  std::ranges::transform(results_.structure().ports, std::back_inserter(ports), port_json);
  if (ports.empty()) return {};
  std::ranges::transform(shown_.network_frequencies, std::back_inserter(solved),
                         [&](Index index) { return results_.is_solved(index) ? 1 : 0; });
  return {{"ports", ports},
          {"central_port", shown_.central_port},
          {"frequencies", picked(results_.run().frequencies_hz, shown_.network_frequencies)},
          {"solved", solved},
          {"columns", shown_.columns},
          {"diagonal", diagonal_.json()},
          {"entries", entries_.json()},
          {"tarc", tarc_.json()}};
}

std::string Plots::json(const Json& cell, const Json& twin) const {
  const RequestRecord& request = results_.request();
  std::vector<Json> scans(scans_.size());
  for (std::size_t i = 0; i < scans.size(); ++i) {
    scans[i] = Json::object({{"name", shown_.scans[i].name},
                             {"curves", curves_json(shown_.scan_curves[i])},
                             {"central_port", scans_[i].central_port},
                             {"tarc", scans_[i].tarc.json()},
                             {"active", scans_[i].active.json()},
                             {"gain", request.scan_names.empty() ? Json() : scans_[i].gain.json()},
                             {"ratio", scans_[i].ratio.json()}});
  }
  Json monostatic;
  if (shown_.monostatic)
    monostatic = Json::object(
        {{"curves", curves_json(*shown_.monostatic)}, {"vv", vv_.json()}, {"hh", hh_.json()}});
  Json near_fields = Json::array();
  for (const FieldSheet& sheet : shown_.near_fields) near_fields.push_back(sheet.layout);
  Json all{{"arrays", results_.run().array_names},
           {"scene", shown_.scene.geometry()},
           {"excitations", picked(request.excitation_names, shown_.excitations)},
           {"is_plane_wave", picked(request.is_plane_wave, shown_.excitations)},
           {"frequencies", picked(results_.run().frequencies_hz, shown_.view_frequencies)},
           {"opening", shown_.opening_view},
           {"theta", shown_.cuts.theta_deg},
           {"planes", shown_.cuts.phi_deg},
           {"uv", shown_.uv.u},
           {"co_polar", request.co_polar_deg},
           {"views", views_},
           {"network", network_json()},
           {"scans", scans},
           {"monostatic", monostatic},
           {"near_fields", near_fields},
           {"cell", cell},
           {"twin", twin},
           {"notes", shown_.notes}};
  round_numbers(all);
  return all.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace ninefold::report
