#include "files/formats/tables.hpp"

#include "analysis/field_quantities.hpp"
#include "analysis/network.hpp"
#include "core/progress.hpp"
#include "files/formats/text_file.hpp"

namespace ninefold {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view active_columns =
    "port,incident_re,incident_im,reflected_re,reflected_im,active_reflection_re,"
    "active_reflection_im,active_reflection_db,active_impedance_re,active_impedance_im";

/// Undefined for a port that is not driven.
Complex active_reflection(Complex incident, Complex reflected) {
  return incident == 0.0 ? Complex(undefined, undefined) : reflected / incident;
}

/// Ends a row with the `active_columns`.
void add_active(CsvFile& file, const Gap& gap, Index port, Complex incident, Complex reflected) {
  const Complex reflection = active_reflection(incident, reflected);
  file.exact({port + 1.0})
      .complex({incident, reflected, reflection})
      .numbers({decibels(std::norm(reflection))})
      .complex({*gap.load.resistance_ohm * (1.0 + reflection) / (1.0 - reflection) -
                Complex(0, gap.load.reactance_ohm)})
      .end_row();
}

/// Directivity, gain and realised gain. A plane wave's figures leave the last two undefined.
void add_gains(CsvFile& file, double intensity, const Figures& figures) {
  const double incident_w = std::isnan(figures.accepted_w) ? undefined : 1;
  file.numbers({gain_dbi(intensity, figures.radiated_w), gain_dbi(intensity, figures.accepted_w),
                gain_dbi(intensity, incident_w)});
}

void write_ports(const Results& results, const fs::path& folder) {
  CsvFile file(
      folder / "ports.csv",
      "port,array,name,cell_x,cell_y,cell_port,x_m,y_m,z_m,reference_ohm,reference_reactance_ohm");
  double number = 0;
  for (const Gap& port : results.structure().ports) {
    file.exact({++number})
        .text(results.run().array_names[port.array])
        .text(port.name)
        .exact({port.cell.x + 1.0, port.cell.y + 1.0, port.index + 1.0})
        .numbers({port.position.x, port.position.y, port.position.z})
        .complex({reference_impedance(port)})
        .end_row();
  }
  file.commit();
}

void write_far_field(const Results& results, bool uv, const fs::path& folder, Observer& observer) {
  const RequestRecord& request = results.request();
  const auto points = request.uv.points();
  const std::vector<Direction> directions =
      uv ? request.uv.directions() : request.angles.directions();
  const bool with_rcs = std::ranges::count(request.is_plane_wave, 1) > 0;
  const std::string name = uv ? "far_field_uv.csv" : "far_field.csv";
  CsvFile file(
      folder / name,
      std::string("excitation,frequency_hz,") + (uv ? "u,v," : "") +
          "theta_deg,phi_deg,e_theta_re,e_theta_im,e_phi_re,e_phi_im,directivity_dbi,gain_dbi,"
          "realized_gain_dbi,e_co_re,e_co_im,e_cross_re,e_cross_im,e_rhcp_re,e_rhcp_im,"
          "e_lhcp_re,e_lhcp_im,co_realized_gain_dbi,cross_realized_gain_dbi,axial_ratio_db" +
          (with_rcs ? ",rcs_dbsm" : ""));
  Progress progress(
      observer, "Writing " + name,
      static_cast<double>(results.run().solved.size() * request.excitation_names.size()));
  for (const Index place : results.run().solved) {
    const Analysis analysis = results.analysis(place);
    const std::vector<Figures> figures = analysis.figures();
    for (Index row = 0; row < std::ssize(figures); ++row) {
      const FarFields fields = uv ? analysis.uv_far_field(row) : analysis.far_field(row);
      const bool scattered = request.is_plane_wave[row] != 0;
      const double incident_w = scattered ? undefined : 1;
      for (Index i = 0; i < std::ssize(directions); ++i) {
        file.text(request.excitation_names[row]).exact({results.run().frequencies_hz[place]});
        if (uv) {
          file.exact({points[i][0], points[i][1]})
              .numbers({directions[i].theta_rad / radians(1), directions[i].phi_rad / radians(1)});
        } else {
          file.exact({request.angles.theta_at(i), request.angles.phi_at(i)});
        }
        const Complex e_theta = fields.theta(0, i), e_phi = fields.phi(0, i);
        const double intensity = radiation_intensity(e_theta, e_phi);
        const auto [co, cross] =
            ludwig3(e_theta, e_phi, directions[i].phi_rad - radians(request.co_polar_deg));
        const auto [right, left] = circular(e_theta, e_phi);
        add_gains(file.complex({e_theta, e_phi}), intensity, figures[row]);
        file.complex({co, cross, right, left})
            .numbers({gain_dbi(radiation_intensity(co, 0), incident_w),
                      gain_dbi(radiation_intensity(cross, 0), incident_w),
                      -decibels(square((std::abs(right) - std::abs(left)) /
                                       (std::abs(right) + std::abs(left))))});
        if (with_rcs) file.numbers({scattered ? rcs_dbsm(intensity) : undefined});
        file.end_row();
      }
      progress.advance(1);
    }
  }
  progress.finish();
  file.commit();
}

void add_figures(CsvFile& file, const Figures& figures, bool scattered) {
  const Beam& beam = figures.beam;
  const double reflected_w = 1 - figures.accepted_w,
               radiated_w = scattered ? undefined : figures.radiated_w;
  file.numbers({std::sqrt(reflected_w), decibels(reflected_w), figures.accepted_w, radiated_w,
                figures.efficiency, figures.efficiency * figures.accepted_w});
  add_gains(file, beam.intensity, figures);
  file.numbers({beam.theta_deg, beam.phi_deg, beam.width_theta_deg, beam.width_phi_deg,
                beam.side_lobe_db, beam.front_to_back_db, rcs_dbsm(figures.back_intensity),
                scattered ? cross_section(figures.radiated_w) : undefined, beam.narrowest.width_deg,
                beam.narrowest.plane_deg, beam.widest.width_deg, beam.widest.plane_deg})
      .end_row();
}

/// What follows from S alone is given at every frequency, solved or not.
void write_excitations(const Results& results, const Request& request, const fs::path& folder,
                       Observer& observer) {
  const RunRecord& run = results.run();
  const std::vector<Gap>& ports = results.structure().ports;
  CsvFile file(
      folder / "excitations.csv",
      "excitation,frequency_hz,solved,tarc,tarc_db,accepted_power_w,radiated_power_w,efficiency,"
      "total_efficiency,directivity_dbi,gain_dbi,realized_gain_dbi,peak_theta_deg,peak_phi_deg,"
      "beam_width_theta_deg,beam_width_phi_deg,side_lobe_level_db,front_to_back_db,"
      "monostatic_rcs_dbsm,scattering_cross_section_m2,beam_width_narrowest_deg,"
      "narrowest_plane_deg,beam_width_widest_deg,widest_plane_deg");
  CsvFile active(folder / "active.csv", "excitation,frequency_hz," + std::string(active_columns));
  Progress progress(observer, "Writing excitations.csv",
                    static_cast<double>(run.frequencies_hz.size()));
  for (Index place = 0; place < std::ssize(run.frequencies_hz); ++place) {
    const double frequency_hz = run.frequencies_hz[place];
    const bool solved = results.is_solved(place);
    const Matrix s = results.network(place);
    std::vector<Figures> figures = solved ? results.analysis(place).figures()
                                          : std::vector<Figures>(request.excitations.size());
    for (Index row = 0; row < std::ssize(figures); ++row) {
      const Excitation& excitation = request.excitations[row];
      const bool scattered = excitation.is_plane_wave();
      if (scattered && !solved) continue;
      const Matrix incident =
          incident_waves({&excitation, 1}, ports, run.array_names, frequency_hz);
      const Matrix reflected =
          scattered ? results.analysis(place).reflected(row) : reflected_waves(s, incident);
      if (!solved) figures[row].accepted_w = 1 - wave_power(reflected, 0);
      add_figures(file.text(excitation.name).exact({frequency_hz, solved ? 1.0 : 0.0}),
                  figures[row], scattered);
      for (Index port = 0; port < std::ssize(ports); ++port) {
        add_active(active.text(excitation.name).exact({frequency_hz}), ports[port], port,
                   incident(0, port), reflected(0, port));
      }
    }
    progress.advance(1);
  }
  progress.finish();
  file.commit();
  if (!ports.empty()) active.commit();
}

class ScanTables {
 public:
  ScanTables(const Results& results, const fs::path& folder)
      : results_(results),
        file_(folder / "scan.csv",
              "scan,frequency_hz,theta_deg,phi_deg,tarc,tarc_db,gain_dbi,realized_gain_dbi,central_"
              "port,"
              "active_reflection_re,active_reflection_im,active_reflection_db,worst_port,worst_"
              "active_reflection_db"),
        ports_file_(folder / "scan_ports.csv",
                    "scan,frequency_hz,theta_deg,phi_deg," + std::string(active_columns)) {}

  void add(const Scan& scan, Index number, Progress& progress) {
    const RunRecord& run = results_.run();
    const std::vector<Gap>& ports = results_.structure().ports;
    const Beamformer beamformer(scan.aperture, ports, run.array_names, scan.where);
    const std::vector<Direction> directions = scan.angles.directions();
    const Index central = beamformer.central_port(), batch = rows_within(4e6, std::ssize(ports));
    any_ports_ = any_ports_ || scan.all_ports;
    for (Index place = 0; place < std::ssize(run.frequencies_hz); ++place) {
      const double frequency_hz = run.frequencies_hz[place];
      const Matrix s = results_.network(place);
      const bool solved = results_.is_solved(place);
      const FarFields fields = solved ? results_.analysis(place).scan_field(number) : FarFields();
      for (Index first = 0; first < scan.angles.size(); first += batch) {
        const Matrix incident = beamformer.waves(
            frequency_hz,
            std::span(directions).subspan(first, std::min(batch, scan.angles.size() - first)));
        const Matrix reflected = reflected_waves(s, incident);
        for (Index row = 0; row < incident.rows(); ++row) {
          const Index i = first + row;
          const auto start_row = [&](CsvFile& file) -> CsvFile& {
            return file.text(scan.name).exact(
                {frequency_hz, scan.angles.theta_at(i), scan.angles.phi_at(i)});
          };
          start_row(file_);
          end_row(incident.view().block(row, 0, 1, s.cols()),
                  reflected.view().block(row, 0, 1, s.cols()), central,
                  solved ? radiation_intensity(fields.theta(0, i), fields.phi(0, i)) : undefined);
          for (Index port = 0; scan.all_ports && port < s.cols(); ++port) {
            add_active(start_row(ports_file_), ports[port], port, incident(row, port),
                       reflected(row, port));
          }
        }
      }
      progress.advance(1);
    }
  }

  void commit() {
    file_.commit();
    if (any_ports_) ports_file_.commit();
  }

 private:
  void end_row(ConstMatrixView incident, ConstMatrixView reflected, Index central,
               double intensity) {
    const auto reflection = [&](Index port) {
      return active_reflection(incident(0, port), reflected(0, port));
    };
    Index worst = central;
    for (Index port = 0; port < incident.cols; ++port) {
      if (std::norm(reflection(port)) > std::norm(reflection(worst))) worst = port;
    }
    const double reflected_w = wave_power(reflected, 0);
    file_
        .numbers({std::sqrt(reflected_w), decibels(reflected_w),
                  gain_dbi(intensity, 1 - reflected_w), gain_dbi(intensity, 1)})
        .exact({central + 1.0})
        .complex({reflection(central)})
        .numbers({decibels(std::norm(reflection(central)))})
        .exact({worst + 1.0})
        .numbers({decibels(std::norm(reflection(worst)))})
        .end_row();
  }

  const Results& results_;
  CsvFile file_, ports_file_;
  bool any_ports_ = false;
};

void write_scans(const Results& results, const std::vector<Scan>& scans, const fs::path& folder,
                 Observer& observer) {
  ScanTables tables(results, folder);
  Progress progress(observer, "Writing scan.csv",
                    static_cast<double>(scans.size() * results.run().frequencies_hz.size()));
  for (Index number = 0; number < std::ssize(scans); ++number)
    tables.add(scans[number], number, progress);
  progress.finish();
  tables.commit();
}

void write_monostatic(const Results& results, const fs::path& folder) {
  CsvFile file(folder / "monostatic_rcs.csv",
               "frequency_hz,theta_deg,phi_deg,vv_dbsm,vh_dbsm,hv_dbsm,hh_dbsm,"
               "vv_re,vv_im,vh_re,vh_im,hv_re,hv_im,hh_re,hh_im");
  const AngleGrid& angles = results.run().monostatic;
  for (const Index place : results.run().solved) {
    const Matrix fields = results.solution(place).monostatic();
    for (Index i = 0; i < std::min(angles.size(), fields.rows()); ++i) {
      file.exact({results.run().frequencies_hz[place], angles.theta_at(i), angles.phi_at(i)});
      for (Index pair = 0; pair < 4; ++pair)
        file.numbers({rcs_dbsm(radiation_intensity(fields(i, pair), 0))});
      file.complex({fields(i, 0), fields(i, 1), fields(i, 2), fields(i, 3)}).end_row();
    }
  }
  file.commit();
}

}  // namespace

void write_tables(const Results& results, const Request& request, const fs::path& folder,
                  Observer& observer) {
  if (!results.structure().ports.empty()) write_ports(results, folder);
  write_far_field(results, false, folder, observer);
  if (!request.far_field.uv.u.empty()) write_far_field(results, true, folder, observer);
  write_excitations(results, request, folder, observer);
  if (!request.scans.empty()) write_scans(results, request.scans, folder, observer);
  if (results.run().monostatic.size() > 0) write_monostatic(results, folder);
}

}  // namespace ninefold
