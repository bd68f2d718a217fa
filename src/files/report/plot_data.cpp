#include "files/report/plot_data.hpp"

#include <fmt/format.h>

#include <set>

#include "analysis/field_quantities.hpp"
#include "analysis/network.hpp"
#include "core/progress.hpp"
#include "files/report/network_data.hpp"
#include "files/report/scan_data.hpp"
#include "files/report/scene.hpp"

namespace ninefold {
namespace report {
namespace {

/// A view is one excitation at one solved frequency: its patterns, port waves and currents.
constexpr Index bytes_of_views = 6'000'000;
constexpr Index most_excitations = 16, most_frequencies = 9, most_cuts = 7;

std::vector<double> spaced(double limit, Index steps) {
  std::vector<double> values;
  for (Index i = 0; i <= steps; ++i)
    values.push_back(limit * static_cast<double>(2 * i - steps) / static_cast<double>(steps));
  return values;
}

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

/// Whole great circles through the zenith and a u-v grid, as fine as the lobes need.
struct PatternGrid {
  AngleGrid cuts;
  UvGrid uv;
  std::vector<Direction> directions;  ///< of the cuts, then of the grid

  PatternGrid(const Results& results, std::vector<double> planes_deg,
              std::vector<std::string>& notes) {
    const Vec3 size = bounds_of(results.structure()).size();
    const double wavelengths =
        std::max({size.x, size.y, size.z}) * results.run().frequencies_hz.back() / speed_of_light;
    // A side lobe is 1 / wavelengths wide, in u and in radians.
    const auto steps = [&](double each, Index unit, Index most) {
      return std::min(most, unit * std::max<Index>(1, std::lround(each * wavelengths / unit)));
    };
    cuts = {spaced(180, steps(16 * pi, 360, 2880)), std::move(planes_deg)};
    uv.u = uv.v = spaced(1, std::max<Index>(50, steps(7, 10, 160)));
    if (const auto across = std::ssize(uv.u); static_cast<double>(across) < 4 * wavelengths) {
      notes.push_back(fmt::format(
          "The u-v map has {0} by {0} points, too few for every lobe of {1:.0f} wavelengths.",
          across, wavelengths));
    }
    directions = cuts.directions();
    std::ranges::copy(uv.directions(), std::back_inserter(directions));
  }
};

Json figures_json(const Figures& figures) {
  const Beam& beam = figures.beam;
  return Json::object(
      {{"directivity", gain_dbi(beam.intensity, figures.radiated_w)},
       {"gain", gain_dbi(beam.intensity, figures.accepted_w)},
       {"realized_gain", gain_dbi(beam.intensity, 1)},
       {"efficiency", figures.efficiency},
       {"tarc", decibels(1 - figures.accepted_w)},
       {"theta", beam.theta_deg},
       {"phi", beam.phi_deg},
       {"width_theta", beam.width_theta_deg},
       {"width_phi", beam.width_phi_deg},
       {"narrowest", std::vector{beam.narrowest.width_deg, beam.narrowest.plane_deg}},
       {"widest", std::vector{beam.widest.width_deg, beam.widest.plane_deg}},
       {"side_lobe", beam.side_lobe_db},
       {"monostatic", rcs_dbsm(figures.back_intensity)}});
}

/// The co- and the cross-polar part in each direction, whose squares add up to the realised gain,
/// or for a plane wave to the radar cross-section.
Json pattern_json(const FarFields& fields, Index row, const std::vector<Direction>& directions,
                  double co_polar_deg, bool is_plane_wave) {
  const double scale = std::sqrt(4 * pi / (is_plane_wave ? 1 : 2 * eta0));
  Phasors parts;
  for (Index i = 0; i < std::ssize(directions); ++i) {
    for (const Complex part : ludwig3(fields.theta(row, i), fields.phi(row, i),
                                      directions[i].phi_rad - radians(co_polar_deg)))
      parts.add(scale * part);
  }
  return parts.json();
}

/// The views of some excitations at one place.
Json views_at(const Results& results, Index place, const std::vector<Index>& excitations,
              const PatternGrid& grid, const Scene& scene) {
  const StoredSolution solution = results.solution(place);
  const Analysis analysis = results.analysis(place);
  const Index count = std::ssize(excitations);
  std::vector<Json> currents(count);
  Matrix sources;
  if (results.has_currents(place)) {
    results.visit_currents(place, excitations, [&](Index row, ConstMatrixView known) {
      currents[row] = scene.currents(known);
      const Matrix source = solution.sources_of_currents(known);
      if (row == 0) sources = Matrix(count, source.cols());
      copy(source.view(), sources.view().rows_from(row, 1));
    });
  } else {
    sources = solution.sources_of_waves(analysis.incident(excitations));
  }
  const FarFields fields = solution.radiate(sources, grid.directions);
  const std::vector<Figures> figures = analysis.figures();
  const RequestRecord& record = results.request();
  std::vector<Json> views;
  for (Index row = 0; row < count; ++row) {
    const Index excitation = excitations[row];
    views.push_back(
        Json::object({{"figures", figures_json(figures.at(excitation))},
                      {"incident", Phasors(analysis.incident(excitation)).json()},
                      {"reflected", Phasors(analysis.reflected(excitation)).json()},
                      {"pattern", pattern_json(fields, row, grid.directions, record.co_polar_deg,
                                               record.is_plane_wave[excitation] != 0)},
                      {"currents", currents[row]}}));
  }
  return views;
}

/// Solved places, the pinned ones before all others.
std::vector<Index> view_places(const RunRecord& run, const std::vector<Index>& pinned, Index most) {
  std::vector<Index> first;
  for (Index i = 0; i < std::ssize(run.solved); ++i) {
    if (std::ranges::find(pinned, run.solved[i]) != pinned.end()) first.push_back(i);
  }
  return picked(run.solved, choose(std::ssize(run.solved), most, first));
}

/// Where the page opens: at a pinned frequency, or else in the middle.
Index opening_place(const std::vector<Index>& places, const std::vector<Index>& pinned) {
  const auto found = std::ranges::find_first_of(places, pinned);
  return found == places.end() ? std::ssize(places) / 2 : found - places.begin();
}

}  // namespace
}  // namespace report

std::string plot_data(const Results& results, const Request& request, Observer& observer) {
  using namespace report;
  const RunRecord& run = results.run();
  const Structure& structure = results.structure();
  std::vector<std::string> notes;
  const Scene scene(structure, notes);

  const Index asked = std::ssize(request.excitations);
  const std::vector<Index> numbers = choose(asked, most_excitations);
  const std::vector<Excitation> excitations = picked(request.excitations, numbers);
  if (std::ssize(numbers) < asked)
    notes.push_back(fmt::format("{} of the {} excitations are shown.", numbers.size(), asked));
  const PatternGrid grid(results, cut_planes(excitations, request.far_field.angles), notes);
  const Index view_bytes =
      2 * Phasors::bytes_each * (std::ssize(grid.directions) + std::ssize(structure.ports)) +
      scene.current_bytes();
  const std::vector<Index> places = view_places(
      run, request.frequencies.pinned,
      std::clamp<Index>(bytes_of_views / view_bytes / std::ssize(numbers), 1, most_frequencies));
  if (places.size() < run.solved.size()) {
    notes.push_back(
        fmt::format("Currents, active reflection, patterns and scans are at {} of the {} solved "
                    "frequencies.",
                    places.size(), run.solved.size()));
  }

  Progress progress(observer, "Report", static_cast<double>(places.size() + 1));
  std::vector<Json> views;
  for (const Index place : places) {
    views.push_back(views_at(results, place, numbers, grid, scene));
    progress.advance(1);
  }
  const Json network = network_data(results, excitations, notes);
  const Json scans = scan_data(results, request, places, notes);
  const Json monostatic = monostatic_data(results, places, notes);
  progress.finish();
  return Json::object(
             {{"arrays", run.array_names},
              {"scene", scene.geometry()},
              {"excitations", picked(results.request().excitation_names, numbers)},
              {"is_plane_wave", picked(results.request().is_plane_wave, numbers)},
              {"frequencies", picked(run.frequencies_hz, places)},
              {"opening", static_cast<double>(opening_place(places, request.frequencies.pinned))},
              {"theta", grid.cuts.theta_deg},
              {"planes", grid.cuts.phi_deg},
              {"uv", grid.uv.u},
              {"co_polar", results.request().co_polar_deg},
              {"views", views},
              {"network", network},
              {"scans", scans},
              {"monostatic", monostatic},
              {"notes", notes}})
      .text();
}

}  // namespace ninefold
