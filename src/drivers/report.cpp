#include "drivers/report.hpp"

#include "analysis/cell_request.hpp"
#include "analysis/polarized_beams.hpp"
#include "core/machine.hpp"
#include "drivers/cell_outputs.hpp"
#include "drivers/outputs.hpp"
#include "files/report/page.hpp"
#include "files/report/plots.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

namespace fs = std::filesystem;
using report::Plots, report::Selection;

template <class Read>
Request read_stored(const StoredInput& input, const Read& read) {
  Files files;
  for (const auto& [name, bytes] : input.files) files.supply(name, bytes);
  return read(Table::parse(input.text, input.name), files);
}

void add_views(Plots& plots, const Selection& shown, const Results& results, const Request& request,
               Index frequency_index, double spare_bytes) {
  if (results.is_infinite()) {
    for (const Index excitation : shown.excitations) {
      const Matrix own = results.solution(frequency_index).excitation_currents(excitation, 1);
      plots.add_currents(excitation, shown.scene.currents(part_currents(results.structure(), own)));
    }
    return;
  }
  const Superposition solution(results.solution(frequency_index).ports(), spare_bytes);
  const StoredAnalysis analysis = results.analysis(frequency_index);
  const Matrix incident = analysis.waves("incident", shown.excitations),
               reflected = analysis.waves("reflected", shown.excitations);
  std::vector<report::Json> currents(incident.rows());
  Matrix sources;
  if (results.is_post() && !solution.has_currents()) {
    sources = solution.sources_of_waves(incident);
  } else {
    visit_currents(results, frequency_index, solution, shown.excitations,
                   [&](Index row, ConstMatrixView known) {
                     currents[row] =
                         shown.scene.currents(part_currents(results.structure(), known));
                     const Matrix source = solution.sources_of_currents(known);
                     if (row == 0) sources = Matrix(incident.rows(), source.cols());
                     copy(source.view(), sources.view().rows_from(row, 1));
                   });
  }
  const FarFields fields = solution.radiate(sources, shown.directions);
  const std::vector<Figures> figures = analysis.figures();
  for (Index row = 0; row < incident.rows(); ++row) {
    Matrix pattern(2, fields.theta.cols());
    for (Index i = 0; i < pattern.cols(); ++i) {
      const double turn_rad = shown.directions[i].phi_rad - radians(results.request().co_polar_deg);
      std::ranges::copy(ludwig3(fields.theta(row, i), fields.phi(row, i), turn_rad),
                        pattern.column(i));
    }
    const Index excitation = shown.excitations[row];
    plots.add_view(excitation, Merits(figures.at(excitation)), incident.view().rows_from(row, 1),
                   reflected.view().rows_from(row, 1), std::move(pattern), currents[row]);
    for (Index i = 0; i < std::ssize(shown.near_fields); ++i)
      plots.add_near_field(i, analysis.near_field(i, excitation, request.near_fields[i]));
  }
}

void add_scans(Plots& plots, const Selection& shown, const Results& results,
               Index frequency_index) {
  const std::vector<Gap>& ports = results.structure().ports;
  for (Index number = 0; number < std::ssize(shown.scans); ++number) {
    const Scan& scan = shown.scans[number];
    const FarFields fields = results.request().scan_names.empty()
                                 ? FarFields()
                                 : results.analysis(frequency_index).scan_field(number);
    visit_scan(
        scan, {scan.aperture, ports, results.run().array_names, scan.where}, ports,
        results.run().frequencies_hz[frequency_index], results.network(frequency_index), fields,
        shown.scan_curves[number].directions, [&](Index i, const ScanPoint& point) {
          plots.add_scan_point(
              number, point,
              fields.theta.size() == 0
                  ? undefined
                  : FieldQuantities(fields.theta(0, i), fields.phi(0, i), 0, {}).axial_ratio_db);
        });
  }
}

}  // namespace

Request stored_request(const Results& results) {
  Observer silent;  // its warnings are among those of the results
  std::optional<Table> run_case;
  Request request = read_stored(results.case_input(), [&](const Table& root, Files& files) {
    run_case = root;
    return read_request(root, files, silent);
  });
  if (results.is_post()) {
    Frequencies frequencies = std::move(request.frequencies);
    request = read_stored(results.post_input(), [&](const Table& root, Files& files) {
      return read_post_request(root, *run_case, files, {.angles = results.request().angles},
                               silent);
    });
    request.frequencies = std::move(frequencies);
  }
  if (results.is_infinite())
    complete_cell_request(request, results.structure(), results.run().array_names,
                          results.path().string());
  add_default_excitation(request, std::ssize(results.structure().ports),
                         results.run().default_is_steered);
  if (request.excitations.size() != results.request().excitation_names.size()) {
    throw InputError(results.path().string(),
                     "the file is damaged: its excitations are not those of its case. Run the case "
                     "again.");
  }
  if (results.is_infinite()) return request;
  // The release that stored a table of weights may have read it otherwise.
  const StoredAnalysis analysis = results.analysis(results.run().solved.front());
  for (Index i = 0; i < std::ssize(request.excitations); ++i) {
    if (auto* weights = std::get_if<Weights>(&request.excitations[i].source)) {
      const Matrix waves = analysis.waves("incident", {&i, 1});
      weights->values.assign(waves.data(), waves.data() + waves.size());
    }
  }
  return request;
}

Request with_polarizations(Request request, const Results& results, double spare_bytes) {
  if (results.is_infinite()) return request;  // its drives are stored
  const RunRecord& run = results.run();
  return with_polarizations(
      std::move(request), results.structure().ports, run.array_names,
      report::picked(run.frequencies_hz, run.solved), [&results, spare_bytes](Index solved) {
        return Superposition(results.solution(results.run().solved[solved]).ports(), spare_bytes);
      });
}

std::string report_plots(const Results& results, double spare_bytes, Observer& observer) {
  const Request request = with_polarizations(stored_request(results), results, spare_bytes);
  const RunRecord& run = results.run();
  const std::vector<Gap>& ports = results.structure().ports;
  Selection shown(results, request, bounds_of(results.structure()).size(),
                  ports.empty() ? 0 : Beamformer({}, ports, run.array_names, "").central_port());
  Plots plots(results, shown);
  Progress progress(observer, "Report", shown.view_frequencies.size() + 1);
  for (const Index index : shown.view_frequencies) {
    add_views(plots, shown, results, request, index, spare_bytes);
    add_scans(plots, shown, results, index);
    if (shown.monostatic) plots.add_monostatic(results.solution(index).monostatic());
    progress.advance(1);
  }
  const std::vector<Excitation> excitations =
      report::picked(request.excitations, shown.excitations);
  for (const Index index : shown.network_frequencies) {
    const Matrix s = results.network(index);
    const Matrix reflected = reflected_waves(
        s, incident_waves(excitations, ports, run.array_names, run.frequencies_hz[index]));
    std::vector<double> tarcs(reflected.rows());
    for (Index row = 0; row < reflected.rows(); ++row)
      tarcs[row] = std::sqrt(wave_power(reflected, row));
    plots.add_network(s, tarcs);
  }
  progress.finish();
  return plots.json(results.is_infinite() ? cell_plots(results, request, shown) : report::Json(),
                    has_twin(results) ? twin_plots(results, shown) : report::Json());
}

fs::path write_report(const fs::path& results, Observer& observer) {
  const Results source(results);
  const fs::path folder = source.path().has_parent_path() ? source.path().parent_path() : ".";
  const OutputFolder lock(folder, "copy the results to another folder");
  fs::path file = folder / report_file_name;
  write_report_page(file, report_plots(source, available_memory_bytes() / 2, observer),
                    later_summary(source, folder / summary_file_name, observer));
  return file;
}

}  // namespace ninefold
