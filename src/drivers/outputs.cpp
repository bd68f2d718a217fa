#include "drivers/outputs.hpp"

#include <fmt/format.h>

#include <numeric>

#include "core/format.hpp"
#include "drivers/cell_outputs.hpp"
#include "drivers/findings.hpp"
#include "drivers/report.hpp"
#include "files/formats/near_field_files.hpp"
#include "files/formats/pattern_files.hpp"
#include "files/formats/tables.hpp"
#include "files/formats/touchstone.hpp"
#include "files/formats/vtu.hpp"
#include "files/report/page.hpp"

namespace ninefold {
namespace {

/// Each step reads from the results, has `analysis` derive what a format shows, and hands that on.
struct Exporter {
  const Results& results;
  const Request& request;
  std::filesystem::path folder;
  double spare_bytes;
  Observer& observer;
  const RunRecord& run = results.run();
  const Structure& structure = results.structure();
  const std::vector<Gap>& ports = structure.ports;

  void networks() const {
    for (const auto& [letter, wanted] :
         {std::pair('s', true), {'z', request.z_matrix}, {'y', request.y_matrix}}) {
      const auto matrix_at = [this, kind = letter](Index frequency_index) {
        Matrix matrix = results.network(frequency_index, {kind});
        if (kind != 's' || !has_complex_references(ports)) return matrix;
        return with_real_references(matrix, reference_impedances(ports));
      };
      if (wanted && !ports.empty()) write_touchstone(results, letter, matrix_at, folder, observer);
    }
  }

  void far_field_table(Tables& tables, bool uv) const {
    const FarFieldRequest& asked = request.far_field;
    const auto directions = uv ? asked.uv.directions() : asked.angles.directions();
    if (directions.empty()) return;
    Progress progress(observer, uv ? "Writing far_field_uv.csv" : "Writing far_field.csv",
                      run.solved.size() * request.excitations.size());
    for (const Index index : run.solved) {
      const StoredAnalysis analysis = results.analysis(index);
      const std::vector<Figures> figures = analysis.figures();
      for (Index row = 0; row < std::ssize(figures); ++row) {
        const FarFields fields = analysis.far_field(row, uv);
        for (Index i = 0; i < std::ssize(directions); ++i) {
          const double turn_rad = directions[i].phi_rad - radians(asked.co_polar_deg);
          tables.add_far_field(request.excitations[row], run.frequencies_hz[index], uv, i,
                               {fields.theta(0, i), fields.phi(0, i), turn_rad, figures[row]});
        }
        progress.advance(1);
      }
    }
    progress.finish();
  }

  /// What follows from S alone is given at every frequency, solved or not.
  void excitation_tables(Tables& tables) const {
    Progress progress(observer, "Writing excitations.csv", run.frequencies_hz.size());
    for (Index index = 0; index < std::ssize(run.frequencies_hz); ++index) {
      const double frequency_hz = run.frequencies_hz[index];
      const bool solved = results.is_solved(index);
      const Matrix s = results.network(index);
      std::vector<Figures> figures = solved ? results.analysis(index).figures()
                                            : std::vector<Figures>(request.excitations.size());
      for (Index row = 0; row < std::ssize(figures); ++row) {
        const Excitation& excitation = request.excitations[row];
        if (excitation.is_plane_wave() && !solved) continue;
        const Matrix incident =
            incident_waves({&excitation, 1}, ports, run.array_names, frequency_hz);
        const Matrix reflected = excitation.is_plane_wave()
                                     ? results.analysis(index).waves("reflected", {&row, 1})
                                     : reflected_waves(s, incident);
        if (!solved) figures[row].accepted_w = 1 - wave_power(reflected, 0);
        tables.add_excitation(excitation, frequency_hz, solved, Merits(figures[row]),
                              active_ports(ports, incident, reflected, 0));
      }
      progress.advance(1);
    }
    progress.finish();
  }

  void scan_tables(Tables& tables) const {
    if (request.scans.empty()) return;
    Progress progress(observer, "Writing scan.csv",
                      request.scans.size() * run.frequencies_hz.size());
    for (Index number = 0; number < std::ssize(request.scans); ++number) {
      const Scan& scan = request.scans[number];
      const Beamformer beamformer(scan.aperture, ports, run.array_names, scan.where);
      std::vector<Index> all(scan.angles.size());
      std::iota(all.begin(), all.end(), 0);
      for (Index index = 0; index < std::ssize(run.frequencies_hz); ++index) {
        const double hertz = run.frequencies_hz[index];
        const FarFields fields =
            results.is_solved(index) ? results.analysis(index).scan_field(number) : FarFields();
        visit_scan(
            scan, beamformer, ports, hertz, results.network(index), fields, all,
            [&](Index i, const ScanPoint& point) { tables.add_scan(scan, hertz, i, point); });
        progress.advance(1);
      }
    }
    progress.finish();
  }

  void tables() const {
    Tables all(folder, request, structure.stack.bodies.size());
    all.add_ports(ports, run.array_names);
    far_field_table(all, false);
    far_field_table(all, true);
    excitation_tables(all);
    scan_tables(all);
    for (const Index index : run.solved) {
      if (run.monostatic.size() > 0)
        all.add_monostatic(run.frequencies_hz[index], run.monostatic,
                           results.solution(index).monostatic());
    }
    all.commit();
  }

  void patterns() const {
    if (request.far_field.formats.empty()) return;
    const std::size_t port_count = request.far_field.element_patterns ? ports.size() : 0;
    Progress progress(observer, "Writing patterns", request.excitations.size() + port_count);
    const auto analysis = [&](Index frequency) { return results.analysis(run.solved[frequency]); };
    PatternSet set{request.far_field};
    for (const Index index : run.solved) {
      set.frequencies_hz.push_back(run.frequencies_hz[index]);
      set.powers.push_back(excitation_powers(results.analysis(index).figures()));
    }
    set.fields = [&](Index frequency, Index row) { return analysis(frequency).far_field(row); };
    write_excitation_patterns(set, results.request().excitation_names, folder / "patterns",
                              progress);
    if (port_count > 0) {
      PowerTable in_phase;
      for (std::size_t i = 0; i < run.solved.size(); ++i) {
        const StoredSolution solution = results.solution(run.solved[i]);
        const Matrix s = solution.s();
        set.powers[i] = port_powers(s, solution.port_dissipated_w());
        if (!structure.stack.layers.empty() || !structure.stack.bodies.empty())
          integrate_radiation({solution.ports(), spare_bytes}, set.powers[i]);
        if (request.far_field.has(PatternFormat::ffd))
          in_phase.push_back(powers_in_phase({solution.ports(), spare_bytes}, s));
      }
      set.fields = [&](Index frequency, Index port) {
        return analysis(frequency).element_pattern(port);
      };
      write_port_patterns(set, in_phase, structure, folder / "patterns", progress);
    }
    progress.finish();
  }

  void currents() const {
    std::vector<Index> wanted;
    for (Index row = 0; row < std::ssize(request.excitations); ++row) {
      if (request.excitations[row].currents) wanted.push_back(row);
    }
    if (wanted.empty()) return;
    Progress progress(observer, "Writing currents", wanted.size() * run.solved.size());
    const Mesh mesh = welded_mesh(structure);
    const std::vector<std::string> stems = file_stems(results.request().excitation_names);
    for (const Index index : run.solved) {
      const Superposition solution(results.solution(index).ports(), spare_bytes);
      visit_currents(results, index, solution, wanted, [&](Index i, ConstMatrixView row) {
        write_currents(folder, stems[wanted[i]], run.frequencies_hz[index], structure, mesh,
                       {structure, mesh, row});
        progress.advance(1);
      });
    }
    progress.finish();
  }

  void near_fields() const {
    if (request.near_fields.empty()) return;
    std::vector<std::string> names;
    for (const FieldPoints& field : request.near_fields) {
      for (const Excitation& excitation : request.excitations)
        names.push_back(field.name + "_" + excitation.name);
    }
    const std::vector<std::string> stems = file_stems(names);
    NearFieldFiles files(folder);
    Progress progress(observer, "Writing near fields", stems.size() * run.solved.size());
    for (const Index index : run.solved) {
      for (Index i = 0; i < std::ssize(stems); ++i) {
        const auto [number, row] = std::div(i, std::ssize(request.excitations));
        const FieldPoints& field = request.near_fields[number];
        files.add(field, request.excitations[row].name, stems[i], run.frequencies_hz[index],
                  results.analysis(index).near_field(number, row, field));
        progress.advance(1);
      }
    }
    files.commit();
    progress.finish();
  }
};

}  // namespace

void visit_currents(const Results& results, Index frequency_index, const Superposition& solution,
                    std::span<const Index> excitations,
                    const std::function<void(Index, ConstMatrixView)>& visit) {
  // A run has stored its own currents; each batch of `post` reads those of all ports.
  const Index batch = results.is_post()
                          ? rows_within(solution.work_bytes(), results.structure().coefficients())
                          : 1;
  for_batches(std::ssize(excitations), batch, [&](Index first, Index size) {
    const auto some = excitations.subspan(first, size);
    const Matrix currents =
        results.is_post()
            ? solution.currents(results.analysis(frequency_index).waves("incident", some))
            : results.solution(frequency_index).excitation_currents(some[0], 1);
    for (Index row = 0; row < size; ++row) visit(first + row, currents.view().rows_from(row, 1));
  });
}

void write_outputs(const OutputFolder& folder, const Request& asked, double spare_bytes,
                   Effort effort, const Stopwatch& command, Observer& observer) {
  const Stopwatch writing;
  const std::filesystem::path staging = folder.work().staging();
  const Results results(staging);
  const Request request = with_polarizations(asked, results, spare_bytes);
  const Exporter exporter{results, request, staging, spare_bytes, observer};
  exporter.networks();
  results.is_infinite() ? write_cell_tables(results, request, staging, observer)
                        : exporter.tables();
  if (has_twin(results)) write_twin_table(results, request, staging);
  exporter.patterns();
  exporter.currents();
  exporter.near_fields();
  const std::string plots = report_plots(results, spare_bytes, observer);

  std::vector<std::string> files = folder.staged_files();
  files.emplace_back(report_file_name);
  files.emplace_back(summary_file_name);
  effort.write_seconds += writing.seconds();
  effort.total_seconds = command.seconds();
  const std::string summary = summary_json(results, effort, files);
  write_report_page(staging / report_file_name, plots, summary);
  write_file(staging / summary_file_name, summary);
  const Findings findings = findings_of(results, request);
  folder.publish();
  for (const std::string& line : findings.lines) observer.note(line);
  if (findings.mismatch) observer.warning(*findings.mismatch);
  observer.note(fmt::format("Done in {}. The results are in {}; for the plots, open {}",
                            format_duration(command.seconds()), folder.path().string(),
                            (folder.path() / report_file_name).string()));
}

}  // namespace ninefold
