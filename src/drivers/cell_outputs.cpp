#include "drivers/cell_outputs.hpp"

#include <fmt/format.h>

#include <numeric>

#include "analysis/cell_request.hpp"
#include "core/progress.hpp"
#include "files/formats/cell_tables.hpp"
#include "files/formats/tables.hpp"
#include "files/report/cell_plots.hpp"
#include "physics/layers/surface_waves.hpp"

namespace ninefold {
namespace {

/// 0 if the cell has no ports.
Index central_port(const Results& results, const Scan& scan) {
  if (results.structure().ports.empty()) return 0;
  return Beamformer(scan.aperture, results.structure().ports, results.run().array_names, scan.where)
      .central_port();
}

std::vector<BlindAngle> blind_angles_of(const Scan& scan, const std::vector<CellResponse>& set) {
  std::vector<double> tarcs;
  tarcs.reserve(set.size());
  for (const CellResponse& point : set) tarcs.push_back(std::sqrt(point.outgoing(0).ports_w));
  return blind_angles(scan.angles, tarcs);
}

FieldQuantities quantities(std::array<Complex, 2> field, Direction direction,
                           const Request& request) {
  return {field[0], field[1], direction.phi_rad - radians(request.far_field.co_polar_deg), {}};
}

/// The tables of one frequency.
struct CellExporter {
  const Results& results;
  const Request& request;
  Tables& tables;
  CellTables& own;
  double hertz;
  const Structure& cell = results.structure();

  void add_scan(Scan scan, Index central, const std::vector<CellResponse>& set) const {
    scan.all_ports = true;
    for (Index i = 0; const CellResponse& point : set) {
      const CellTables::Key key{scan.name, hertz, scan.angles.theta_at(i), scan.angles.phi_at(i)};
      const Direction direction = scan.angles.direction(i);
      if (cell.ports.empty()) {
        own.add_drive(key, "tm", point, 0);
        own.add_drive(key, "te", point, 1);
      } else {
        own.add_drive(key, "ports", point, 0);
        tables.add_scan(scan, hertz, i, point.scan_point(cell, hertz, direction, central));
      }
      for (Index port = 0; port < std::ssize(cell.ports); ++port) {
        const auto field =
            point.element_field(cell.lattice, hertz, direction, point.amplitudes.column(port));
        own.add_element_field(key, port, quantities(field, direction, request));
      }
      ++i;
    }
  }

  void add_pattern(const Excitation& excitation, const std::vector<CellResponse>& set) const {
    for (Index i = 0; const CellResponse& point : set) {
      const Direction direction = request.far_field.angles.direction(i);
      const auto field =
          point.element_field(cell.lattice, hertz, direction, point.mode_waves(0).data());
      tables.add_far_field(excitation, hertz, false, i++, quantities(field, direction, request));
    }
  }

  void add_beam(const Excitation& excitation, const CellResponse& point) const {
    const bool is_wave = excitation.is_plane_wave();
    const auto [theta, phi] = aim_of(excitation);
    own.add_drive({excitation.name, hertz, degrees(theta), degrees(phi)},
                  is_wave ? "wave" : "ports", point, 0);
    const Matrix incident = is_wave ? Matrix(1, point.s.rows()) : transposed(point.drives.view());
    tables.add_active(
        excitation, hertz,
        active_ports(cell.ports, incident, transposed(point.port_waves(0).view()), 0));
  }
};

void visit_twin(const Results& results, const Scan& scan, Index number, Index frequency_index,
                std::span<const Index> directions,
                const std::function<void(Index, const TwinPoint&)>& visit) {
  const std::vector<Gap>& ports = results.structure().ports;
  const StoredCell cell = results.solution(frequency_index).cell();
  const std::vector<CellResponse> set = cell.set(number, scan.angles.size());
  const std::vector<int> indices = cell.port_indices();
  visit_scan(scan, {scan.aperture, ports, results.run().array_names, scan.where}, ports,
             results.run().frequencies_hz[frequency_index], results.network(frequency_index), {},
             directions, [&](Index i, const ScanPoint& point) {
               visit(i, {ports, point, indices, set[i].active_reflections()});
             });
}

}  // namespace

void write_cell_tables(const Results& results, const Request& request,
                       const std::filesystem::path& folder, Observer& observer) {
  const RunRecord& run = results.run();
  Tables tables(folder, request);
  CellTables own(folder, results.structure().stack.bodies.size());
  tables.add_ports(results.structure().ports, run.array_names);
  std::vector<Index> centrals(request.scans.size());
  std::ranges::transform(request.scans, centrals.begin(),
                         [&](const Scan& scan) { return central_port(results, scan); });
  std::vector<std::string> blind;
  Progress progress(observer, "Writing the tables", run.solved.size());
  for (const Index index : run.solved) {
    const StoredCell cell = results.solution(index).cell();
    const CellExporter exporter{results, request, tables, own, run.frequencies_hz[index]};
    Index number = 0;
    for (const Scan& scan : request.scans) {
      const std::vector<CellResponse> set = cell.set(number, scan.angles.size());
      exporter.add_scan(scan, centrals[number++], set);
      for (const auto [theta, phi, reflection] : blind_angles_of(scan, set)) {
        blind.push_back(fmt::format("theta = {:g}, phi = {:g} at {:.6g} GHz (reflection {:.3f})",
                                    theta, phi, exporter.hertz / 1e9, reflection));
      }
    }
    for (const Excitation& excitation : request.excitations) {
      if (drives_one_cell(excitation)) {
        exporter.add_pattern(excitation, cell.set(number++, request.far_field.angles.size()));
      } else {
        exporter.add_beam(excitation, cell.set(number++, 1).front());
      }
    }
    progress.advance(1);
  }
  progress.finish();
  tables.commit();
  own.commit();
  if (blind.empty()) return;
  observer.note(fmt::format(
      "The array is blind towards {}{}.", blind.front(),
      blind.size() > 1 ? fmt::format(", and {} more times: see the report", blind.size() - 1)
                       : ""));
}

bool has_twin(const Results& results) {
  return !results.is_infinite() && !results.is_post() &&
         results.solution(results.run().solved.front()).has_cell();
}

void write_twin_table(const Results& results, const Request& request,
                      const std::filesystem::path& folder) {
  CellTables tables(folder);
  for (Index number = 0; const Scan& scan : request.scans) {
    std::vector<Index> all(scan.angles.size());
    std::iota(all.begin(), all.end(), 0);
    for (const Index index : results.run().solved) {
      visit_twin(results, scan, number, index, all, [&](Index i, const TwinPoint& point) {
        tables.add_twin({scan.name, results.run().frequencies_hz[index], scan.angles.theta_at(i),
                         scan.angles.phi_at(i)},
                        point);
      });
    }
    ++number;
  }
  tables.commit();
}

report::Json cell_plots(const Results& results, const Request& request, report::Selection& shown) {
  const Structure& cell = results.structure();
  report::CellPlots plots(results, request, shown);
  std::vector<Index> centrals;
  for (const report::CellPlots::Sheet& sheet : plots.sheets())
    centrals.push_back(sheet.is_wave ? 0 : central_port(results, sheet.scan));
  for (const Index index : plots.frequencies()) {
    const double hertz = results.run().frequencies_hz[index];
    std::vector<double> indices;
    for (const SurfaceWave& wave : SurfaceWave::all_of(cell.stack, wavenumber(hertz)))
      indices.push_back(wave.wavenumber().real() / wavenumber(hertz));
    plots.add_surface_waves(indices);
    const StoredCell stored = results.solution(index).cell();
    for (Index number = 0; const report::CellPlots::Sheet& sheet : plots.sheets()) {
      const Scan& scan = sheet.scan;
      const std::vector<CellResponse> set = stored.set(sheet.set, scan.angles.size());
      for (const Index i : sheet.directions) {
        const Direction direction = scan.angles.direction(i);
        const CellResponse& point = set[i];
        if (sheet.is_wave) {
          plots.add_wave_point(number, point, std::cos(direction.theta_rad) >= 0);
          continue;
        }
        const auto field =
            point.element_field(cell.lattice, hertz, direction, point.mode_waves(0).data());
        plots.add_port_point(number, point, point.active_reflections()[centrals[number]],
                             quantities(field, direction, request));
      }
      if (!sheet.is_wave) plots.add_blind(number, hertz, blind_angles_of(scan, set));
      ++number;
    }
  }
  return plots.json();
}

report::Json twin_plots(const Results& results, const report::Selection& shown) {
  report::Json scans = report::Json::array();
  for (Index number = 0; number < std::ssize(shown.scans); ++number) {
    const std::vector<Index>& directions = shown.scan_curves[number].directions;
    report::TwinPlots plots(std::ssize(directions), std::ssize(results.structure().ports) *
                                                        std::ssize(shown.view_frequencies) *
                                                        std::ssize(shown.scans));
    for (const Index index : shown.view_frequencies) {
      visit_twin(results, shown.scans[number], number, index, directions,
                 [&](Index /*direction*/, const TwinPoint& point) { plots.add(point); });
    }
    scans.push_back(plots.json());
  }
  return scans;
}

}  // namespace ninefold
