#include "files/formats/tables.hpp"

namespace ninefold {
namespace {

std::string far_field_columns(const std::string& uv, bool with_rcs) {
  return "excitation,frequency_hz," + uv +
         "theta_deg,phi_deg,e_theta_re,e_theta_im,e_phi_re,e_phi_im,directivity_dbi,gain_dbi,"
         "realized_gain_dbi,e_co_re,e_co_im,e_cross_re,e_cross_im,e_rhcp_re,e_rhcp_im,"
         "e_lhcp_re,e_lhcp_im,co_realized_gain_dbi,cross_realized_gain_dbi,axial_ratio_db" +
         (with_rcs ? ",rcs_dbsm" : "");
}

std::string active_columns(const std::string& before) {
  return before +
         "port,incident_re,incident_im,reflected_re,reflected_im,active_reflection_re,"
         "active_reflection_im,active_reflection_db,active_impedance_re,active_impedance_im";
}

/// Ends a row with the `active_columns`.
void add_port(CsvFile& file, Index port, const ActivePort& active) {
  file.exact({port + 1.0})
      .complex({active.incident, active.reflected, active.reflection})
      .numbers({decibels(std::norm(active.reflection))})
      .complex({active.impedance_ohm})
      .end_row();
}

/// A column that does not apply holds nan.
double only_if(bool applies, double value) { return applies ? value : undefined; }

}  // namespace

CsvFile& add_losses(CsvFile& file, const Losses& losses) {
  return file.numbers(
      {losses.surface_waves_w, losses.dielectric_w, losses.metal_w, losses.loads_w});
}

std::string body_loss_columns(std::size_t bodies) {
  std::string columns;
  for (std::size_t body = 1; body <= bodies; ++body)
    columns += ",body_" + std::to_string(body) + "_loss_w";
  return columns;
}

CsvFile& add_body_losses(CsvFile& file, const Losses& losses, std::size_t bodies) {
  for (std::size_t body = 0; body < bodies; ++body)
    file.numbers({body < losses.bodies_w.size() ? losses.bodies_w[body] : undefined});
  return file;
}

Tables::Tables(const std::filesystem::path& folder, const Request& request, std::size_t bodies)
    : far_field_(&request.far_field),
      uv_points_(far_field_->uv.points()),
      uv_directions_(far_field_->uv.directions()),
      with_rcs_(std::ranges::any_of(request.excitations, &Excitation::is_plane_wave)),
      bodies_(bodies),
      ports_(folder / "ports.csv",
             "port,array,name,cell_x,cell_y,cell_port,x_m,y_m,z_m,reference_ohm,reference_"
             "reactance_ohm"),
      fields_(folder / "far_field.csv", far_field_columns("", with_rcs_)),
      uv_fields_(folder / "far_field_uv.csv", far_field_columns("u,v,", with_rcs_)),
      excitations_(folder / "excitations.csv",
                   "excitation,frequency_hz,solved,tarc,tarc_db,accepted_power_w,radiated_power_w,"
                   "efficiency,total_efficiency,directivity_dbi,gain_dbi,realized_gain_dbi,"
                   "peak_theta_deg,peak_phi_deg,beam_width_theta_deg,beam_width_phi_deg,"
                   "side_lobe_level_db,front_to_back_db,monostatic_rcs_dbsm,"
                   "scattering_cross_section_m2,beam_width_narrowest_deg,narrowest_plane_deg,"
                   "beam_width_widest_deg,widest_plane_deg," +
                       std::string(loss_columns) + body_loss_columns(bodies)),
      active_(folder / "active.csv", active_columns("excitation,frequency_hz,")),
      scan_(folder / "scan.csv",
            "scan,frequency_hz,theta_deg,phi_deg,tarc,tarc_db,gain_dbi,realized_gain_dbi,"
            "central_port,active_reflection_re,active_reflection_im,active_reflection_db,"
            "worst_port,worst_active_reflection_db"),
      scan_ports_(folder / "scan_ports.csv",
                  active_columns("scan,frequency_hz,theta_deg,phi_deg,")),
      monostatic_(folder / "monostatic_rcs.csv",
                  "frequency_hz,theta_deg,phi_deg,vv_dbsm,vh_dbsm,hv_dbsm,hh_dbsm,"
                  "vv_re,vv_im,vh_re,vh_im,hv_re,hv_im,hh_re,hh_im") {}

void Tables::add_ports(const std::vector<Gap>& ports, const std::vector<std::string>& array_names) {
  for (double number = 0; const Gap& port : ports) {
    ports_.exact({++number})
        .text(array_names[port.array])
        .text(port.name)
        .exact({port.cell.x + 1.0, port.cell.y + 1.0, port.index + 1.0})
        .numbers({port.position.x, port.position.y, port.position.z})
        .complex({reference_impedance(port)})
        .end_row();
  }
}

void Tables::add_far_field(const Excitation& excitation, double frequency_hz, bool uv,
                           Index direction, const FieldQuantities& field) {
  CsvFile& file = (uv ? uv_fields_ : fields_).text(excitation.name).exact({frequency_hz});
  if (uv) {
    const auto [theta_rad, phi_rad] = uv_directions_[direction];
    file.exact({uv_points_[direction][0], uv_points_[direction][1]})
        .numbers({theta_rad / radians(1), phi_rad / radians(1)});
  } else {
    file.exact({far_field_->angles.theta_at(direction), far_field_->angles.phi_at(direction)});
  }
  const bool driven = !excitation.is_plane_wave();
  file.complex({field.e_theta, field.e_phi})
      .numbers({field.gains.directivity_dbi, field.gains.gain_dbi,
                only_if(driven, field.gains.realized_dbi)})
      .complex({field.e_co, field.e_cross, field.e_rhcp, field.e_lhcp})
      .numbers({only_if(driven, field.co_realized_dbi), only_if(driven, field.cross_realized_dbi),
                field.axial_ratio_db});
  if (with_rcs_) file.numbers({only_if(!driven, field.bistatic_rcs_dbsm)});
  file.end_row();
}

void Tables::add_excitation(const Excitation& excitation, double frequency_hz, bool solved,
                            const Merits& merits, const std::vector<ActivePort>& ports) {
  const bool driven = !excitation.is_plane_wave();
  const Beam& beam = merits.beam;
  excitations_.text(excitation.name)
      .exact({frequency_hz, solved ? 1.0 : 0.0})
      .numbers({merits.tarc, merits.tarc_db, merits.accepted_w, only_if(driven, merits.radiated_w),
                merits.efficiency, merits.total_efficiency, merits.peak.directivity_dbi,
                merits.peak.gain_dbi, only_if(driven, merits.peak.realized_dbi)})
      .numbers({beam.theta_deg, beam.phi_deg, beam.width_theta_deg, beam.width_phi_deg,
                beam.side_lobe_db, beam.front_to_back_db})
      .numbers({merits.monostatic_rcs_dbsm, only_if(!driven, merits.scattering_cross_section_m2)})
      .numbers({beam.narrowest.width_deg, beam.narrowest.plane_deg, beam.widest.width_deg,
                beam.widest.plane_deg});
  add_body_losses(add_losses(excitations_, merits.losses), merits.losses, bodies_).end_row();
  add_active(excitation, frequency_hz, ports);
}

void Tables::add_active(const Excitation& excitation, double frequency_hz,
                        const std::vector<ActivePort>& ports) {
  for (Index port = 0; port < std::ssize(ports); ++port)
    add_port(active_.text(excitation.name).exact({frequency_hz}), port, ports[port]);
}

void Tables::add_scan(const Scan& scan, double frequency_hz, Index direction,
                      const ScanPoint& point) {
  const auto start_row = [&](CsvFile& file) -> CsvFile& {
    return file.text(scan.name).exact(
        {frequency_hz, scan.angles.theta_at(direction), scan.angles.phi_at(direction)});
  };
  const Complex central = point.ports[point.central_port].reflection;
  start_row(scan_)
      .numbers({point.tarc, point.tarc_db, point.gain_dbi, point.realized_gain_dbi})
      .exact({point.central_port + 1.0})
      .numbers({central.real(), central.imag(), decibels(std::norm(central))})
      .exact({point.worst_port + 1.0})
      .numbers({decibels(std::norm(point.ports[point.worst_port].reflection))})
      .end_row();
  for (Index port = 0; scan.all_ports && port < std::ssize(point.ports); ++port)
    add_port(start_row(scan_ports_), port, point.ports[port]);
}

void Tables::add_monostatic(double frequency_hz, const AngleGrid& angles, const Matrix& fields) {
  for (Index i = 0; i < std::min(angles.size(), fields.rows()); ++i) {
    monostatic_.exact({frequency_hz, angles.theta_at(i), angles.phi_at(i)});
    for (Index pair = 0; pair < 4; ++pair)
      monostatic_.numbers({rcs_dbsm(radiation_intensity(fields(i, pair), 0))});
    monostatic_.complex({fields(i, 0), fields(i, 1), fields(i, 2), fields(i, 3)}).end_row();
  }
}

void Tables::commit() {
  for (CsvFile* file : {&ports_, &fields_, &uv_fields_, &excitations_, &active_, &scan_,
                        &scan_ports_, &monostatic_})
    file->commit();
}

}  // namespace ninefold
