#include "files/results/analysis.hpp"

#include <fmt/format.h>

#include "analysis/losses.hpp"
#include "analysis/network.hpp"
#include "core/progress.hpp"

namespace ninefold {
namespace {

/// How many of the figures below format version 1 has.
constexpr std::size_t version_1_figures = 11;

/// Each figure with the name of its dataset.
std::array<std::pair<const char*, double*>, 15> named(Figures& figures) {
  return {{{"accepted_w", &figures.accepted_w},
           {"radiated_w", &figures.radiated_w},
           {"efficiency", &figures.efficiency},
           {"back_intensity_w_sr", &figures.back_intensity},
           {"peak_intensity_w_sr", &figures.beam.intensity},
           {"peak_theta_deg", &figures.beam.theta_deg},
           {"peak_phi_deg", &figures.beam.phi_deg},
           {"beam_width_theta_deg", &figures.beam.width_theta_deg},
           {"beam_width_phi_deg", &figures.beam.width_phi_deg},
           {"side_lobe_level_db", &figures.beam.side_lobe_db},
           {"front_to_back_db", &figures.beam.front_to_back_db},
           {"beam_width_narrowest_deg", &figures.beam.narrowest.width_deg},
           {"narrowest_plane_deg", &figures.beam.narrowest.plane_deg},
           {"beam_width_widest_deg", &figures.beam.widest.width_deg},
           {"widest_plane_deg", &figures.beam.widest.plane_deg}}};
}

/// The datasets e_theta and e_phi of a group.
struct FieldSet {
  h5::Dataset theta, phi;

  FieldSet(const h5::Group& group, h5::Type type, const h5::Shape& shape)
      : theta(group.add("e_theta", type, shape)), phi(group.add("e_phi", type, shape)) {}
  void write(Index first_row, const FarFields& fields, Index first_direction = 0) const {
    theta.write(first_row, fields.theta, first_direction);
    phi.write(first_row, fields.phi, first_direction);
  }
};

FarFields read_fields(const h5::Group& group, Index row) {
  const h5::Dataset theta = group.dataset("e_theta");
  return {theta.read(row, 1), group.dataset("e_phi", -1, theta.row_size()).read(row, 1)};
}

h5::Shape shape_of(Index rows, const AngleGrid& angles) {
  return {rows, std::ssize(angles.theta_deg), std::ssize(angles.phi_deg)};
}

bool is_lossless(const Structure& structure, double frequency_hz) {
  return std::ranges::all_of(structure.components,
                             [&](const Component& component) {
                               return component.metal.surface_impedance(frequency_hz).real() == 0;
                             }) &&
         std::ranges::all_of(structure.loads, [](const Gap& gap) {
           return gap.load.open || gap.load.resistance_ohm.value_or(0) == 0;
         });
}

/// Where the user expects the beam.
Direction aim_of(const Excitation& excitation) {
  if (const auto* steering = std::get_if<Steering>(&excitation.source)) return steering->towards;
  if (const auto* wave = std::get_if<PlaneWave>(&excitation.source)) return wave->from;
  return {};
}

/// Works through the excitations in batches.
class ExcitationAnalysis {
 public:
  ExcitationAnalysis(const StoredSolution& solution, const AnalysisTask& task,
                     const h5::Group& group)
      : solution_(solution),
        task_(task),
        group_(group),
        count_(std::ssize(task.request.excitations)),
        s_(solution.s()),
        grid_(bounds_of(solution.structure()), solution.frequency_hz()),
        sphere_(grid_.order() <= max_sphere_order ? grid_.sample_directions()
                                                  : std::vector<Direction>()),
        angles_(task.request.far_field.angles.directions()),
        uv_(task.request.far_field.uv.directions()),
        incident_(group.add("incident", h5::Type::complex128, {count_, s_.rows()})),
        reflected_(group.add("reflected", h5::Type::complex128, {count_, s_.rows()})),
        angle_fields_(group.add_group("far_field"), h5::Type::complex128,
                      shape_of(count_, task.request.far_field.angles)),
        uv_fields_(group.add_group("uv_far_field"), h5::Type::complex128,
                   {count_, std::ssize(uv_)}),
        figures_(count_) {}

  void run(Observer& observer) {
    if (sphere_.empty()) {
      observer.warning(
          "the arrays are too many wavelengths across to search the whole sphere, so peaks, beam "
          "widths and side lobes are left out. The patterns asked for are complete.");
    }
    const auto most_directions = std::max({sphere_.size(), angles_.size(), uv_.size()});
    const Index batch = rows_within(
        solution_.work_bytes(),
        2 * (solution_.structure().coefficients() + static_cast<Index>(most_directions)));
    Progress progress(observer, "Far fields", static_cast<double>(count_));
    for (Index first = 0; first < count_; first += batch) {
      const Index size = std::min(batch, count_ - first);
      run_batch(first, size);
      progress.advance(static_cast<double>(size));
    }
    progress.finish();
    Figures names;
    for (std::size_t column = 0; column < named(names).size(); ++column) {
      std::vector<double> values(count_);
      for (Index row = 0; row < count_; ++row) values[row] = *named(figures_[row])[column].second;
      group_.put(named(names)[column].first, values);
    }
  }

 private:
  void run_batch(Index first, Index size) {
    const Structure& structure = solution_.structure();
    const double frequency_hz = solution_.frequency_hz();
    const auto excitations = std::span(task_.request.excitations).subspan(first, size);
    const Matrix incident =
        incident_waves(excitations, structure.ports, task_.array_names, frequency_hz);
    Matrix reflected = reflected_waves(s_, incident), sources;
    std::vector<double> dissipated(size, is_lossless(structure, frequency_hz) ? 0 : undefined);
    if (task_.has_currents || solution_.has_port_currents()) {
      const Matrix currents = task_.has_currents ? solution_.excitation_currents(first, size)
                                                 : solution_.currents(incident);
      dissipated = dissipated_power(structure, frequency_hz, currents);
      sources = solution_.sources_of_currents(currents);
      const Matrix received = received_waves(structure.ports, currents);
      for (Index row = 0; row < size; ++row) {
        if (!excitations[row].is_plane_wave()) continue;
        for (Index port = 0; port < s_.rows(); ++port) reflected(row, port) = received(row, port);
      }
    } else {
      sources = solution_.sources_of_waves(incident);
    }
    incident_.write(first, incident);
    reflected_.write(first, reflected);
    angle_fields_.write(first, solution_.radiate(sources, angles_));
    uv_fields_.write(first, solution_.radiate(sources, uv_));

    if (!sphere_.empty()) {
      const FarFields samples = solution_.radiate(sources, sphere_);
      parallel_for(size, [&](Index row) {
        const SpherePattern pattern(grid_, samples, row);
        figures_[first + row].radiated_w = pattern.radiated_power();
        figures_[first + row].beam = find_beam(pattern, aim_of(excitations[row]));
      });
    }
    for (Index row = 0; row < size; ++row) {
      Figures& figures = figures_[first + row];
      if (const auto* wave = std::get_if<PlaneWave>(&excitations[row].source)) {
        const FarFields back =
            solution_.radiate(sources.view().block(row, 0, 1, sources.cols()), {&wave->from, 1});
        figures.back_intensity = radiation_intensity(back.theta(0, 0), back.phi(0, 0));
        continue;
      }
      figures.accepted_w = 1 - wave_power(reflected, row);
      if (sphere_.empty()) figures.radiated_w = figures.accepted_w - dissipated[row];
      // The first form stays accurate where almost all power is reflected.
      figures.efficiency = std::isnan(dissipated[row])
                               ? std::min(figures.radiated_w / figures.accepted_w, 1.0)
                               : figures.radiated_w / (figures.radiated_w + dissipated[row]);
    }
  }

  const StoredSolution& solution_;
  const AnalysisTask& task_;
  const h5::Group& group_;
  Index count_;
  Matrix s_;
  SphereGrid grid_;
  std::vector<Direction> sphere_, angles_, uv_;
  h5::Dataset incident_, reflected_;
  FieldSet angle_fields_, uv_fields_;
  std::vector<Figures> figures_;
};

void store_element_patterns(const StoredSolution& solution, const AngleGrid& angles,
                            const h5::Group& group, Observer& observer) {
  const Index ports = std::ssize(solution.structure().ports);
  const FieldSet target(group, solution.precision(), shape_of(ports, angles));
  Progress progress(observer, "Element patterns", static_cast<double>(ports * angles.size()));
  solution.port_patterns(angles.directions(), std::ssize(angles.phi_deg),
                         [&](Index first_port, Index first_direction, const FarFields& fields) {
                           target.write(first_port, fields, first_direction);
                           progress.advance(static_cast<double>(fields.theta.size()));
                         });
  progress.finish();
}

/// Weighting the ports' fields costs ports x directions; a pattern for each beam would cost the
/// square of the directions.
FarFields scan_fields(const StoredSolution& solution, const Beamformer& beamformer,
                      std::span<const Direction> directions, Observer& observer) {
  const Index count = std::ssize(directions), ports = std::ssize(solution.structure().ports);
  const Index batch = rows_within(solution.work_bytes() / 2, ports);
  FarFields sum{{1, count}, {1, count}};
  Progress progress(observer, "Scan", static_cast<double>(ports * count));
  for (Index first = 0; first < count; first += batch) {
    const auto some = directions.subspan(first, std::min(batch, count - first));
    const Matrix waves = beamformer.waves(solution.frequency_hz(), some);
    solution.port_patterns(some, 1, [&](Index first_port, Index offset, const FarFields& fields) {
      for (Index col = 0; col < fields.theta.cols(); ++col) {
        for (Index row = 0; row < fields.theta.rows(); ++row) {
          const Complex wave = waves(offset + col, first_port + row);
          sum.theta(0, first + offset + col) += wave * fields.theta(row, col);
          sum.phi(0, first + offset + col) += wave * fields.phi(row, col);
        }
      }
      progress.advance(static_cast<double>(fields.theta.size()));
    });
  }
  progress.finish();
  return sum;
}

}  // namespace

void analyse(const StoredSolution& solution, const AnalysisTask& task, const h5::Group& group,
             Observer& observer) {
  const std::vector<Gap>& ports = solution.structure().ports;
  ExcitationAnalysis(solution, task, group).run(observer);
  if (task.request.far_field.element_patterns && !ports.empty()) {
    store_element_patterns(solution, task.request.far_field.angles,
                           group.add_group("element_patterns"), observer);
  }
  const h5::Group scans = group.add_group("scans");
  for (std::size_t i = 0; i < task.request.scans.size(); ++i) {
    const Scan& scan = task.request.scans[i];
    const Beamformer beamformer(scan.aperture, ports, task.array_names, scan.where);
    FieldSet(scans.add_group(std::to_string(i)), h5::Type::complex128, shape_of(1, scan.angles))
        .write(0, scan_fields(solution, beamformer, scan.angles.directions(), observer));
  }
}

std::vector<Figures> Analysis::figures() const {
  std::vector<Figures> result(group_.dataset("incident").shape()[0]);
  Figures names;
  for (std::size_t column = 0; column < named(names).size(); ++column) {
    if (column >= version_1_figures && !group_.has(named(names)[column].first)) continue;
    const auto values = group_.get<double>(named(names)[column].first, std::ssize(result));
    for (std::size_t row = 0; row < result.size(); ++row)
      *named(result[row])[column].second = values[row];
  }
  return result;
}

Matrix Analysis::incident(Index excitation) const {
  return group_.dataset("incident").read(excitation, 1);
}

Matrix Analysis::reflected(Index excitation) const {
  return group_.dataset("reflected").read(excitation, 1);
}

Matrix Analysis::incident(std::span<const Index> excitations) const {
  const h5::Dataset all = group_.dataset("incident");
  Matrix result(std::ssize(excitations), all.row_size());
  for (Index row = 0; row < result.rows(); ++row) {
    const Matrix waves = all.read(excitations[row], 1);
    copy(waves.view(), result.view().rows_from(row, 1));
  }
  return result;
}

FarFields Analysis::far_field(Index excitation) const {
  return read_fields(group_.group("far_field"), excitation);
}

FarFields Analysis::uv_far_field(Index excitation) const {
  return read_fields(group_.group("uv_far_field"), excitation);
}

FarFields Analysis::element_pattern(Index port) const {
  return read_fields(group_.group("element_patterns"), port);
}

FarFields Analysis::scan_field(Index scan) const {
  return read_fields(group_.group(fmt::format("scans/{}", scan)), 0);
}

}  // namespace ninefold
