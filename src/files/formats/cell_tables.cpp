#include "files/formats/cell_tables.hpp"

#include "files/formats/tables.hpp"

namespace ninefold {
namespace {

CsvFile& start_row(CsvFile& file, const CellTables::Key& key) {
  return file.text(key.name).exact({key.frequency_hz, key.theta_deg, key.phi_deg});
}

}  // namespace

CellTables::CellTables(const std::filesystem::path& folder, std::size_t bodies)
    : patterns_(folder / "element_pattern.csv",
                "scan,frequency_hz,theta_deg,phi_deg,port,e_theta_re,e_theta_im,e_phi_re,e_phi_im,"
                "e_co_re,e_co_im,e_cross_re,e_cross_im,realized_gain_dbi,co_realized_gain_dbi,"
                "cross_realized_gain_dbi,axial_ratio_db"),
      modes_(folder / "floquet.csv",
             "name,frequency_hz,theta_deg,phi_deg,drive,m,n,side,mode_theta_deg,mode_phi_deg,"
             "tm_re,tm_im,te_re,te_im,power_w"),
      powers_(folder / "power.csv",
              "name,frequency_hz,theta_deg,phi_deg,drive,port_power_w,main_up_power_w,"
              "main_down_power_w,grating_lobe_power_w," +
                  std::string(loss_columns) + ",at_onset" + body_loss_columns(bodies)),
      twin_(folder / "twin.csv",
            "scan,frequency_hz,theta_deg,phi_deg,central_port,active_reflection_re,"
            "active_reflection_im,infinite_reflection_re,infinite_reflection_im,departure,"
            "rms_departure,worst_port,worst_departure") {}

void CellTables::add_element_field(const Key& key, Index port, const FieldQuantities& field) {
  start_row(patterns_, key)
      .exact({port + 1.0})
      .complex({field.e_theta, field.e_phi, field.e_co, field.e_cross})
      .numbers({field.gains.realized_dbi, field.co_realized_dbi, field.cross_realized_dbi,
                field.axial_ratio_db})
      .end_row();
}

void CellTables::add_drive(const Key& key, std::string_view drive_name,
                           const CellResponse& response, Index drive) {
  const Matrix amplitudes = response.mode_waves(drive);
  for (const Complex* own = amplitudes.data(); const FloquetWave& wave : response.waves) {
    start_row(modes_, key)
        .text(drive_name)
        .exact({1.0 * wave.order.x, 1.0 * wave.order.y})
        .text(wave.is_up() ? "up" : "down")
        .numbers({degrees(wave.towards.theta_rad), degrees(wave.towards.phi_rad)})
        .complex({own[0], own[1]})
        .numbers({std::norm(own[0]) + std::norm(own[1])})
        .end_row();
    own += 2;
  }
  const auto [ports_w, up_w, down_w, lobes_w] = response.outgoing(drive);
  const Losses& losses = response.losses[drive];
  add_losses(start_row(powers_, key).text(drive_name).numbers({ports_w, up_w, down_w, lobes_w}),
             losses)
      .exact({response.is_at_onset ? 1.0 : 0.0});
  add_body_losses(powers_, losses, losses.bodies_w.size()).end_row();
}

void CellTables::add_twin(const Key& key, const TwinPoint& point) {
  start_row(twin_, key)
      .exact({point.central_port + 1.0})
      .complex({point.finite, point.infinite})
      .numbers({point.departures[point.central_port], point.rms_departure})
      .exact({point.worst_port + 1.0})
      .numbers({point.departures[point.worst_port]})
      .end_row();
}

void CellTables::commit() {
  for (CsvFile* file : {&patterns_, &modes_, &powers_, &twin_}) file->commit();
}

}  // namespace ninefold
