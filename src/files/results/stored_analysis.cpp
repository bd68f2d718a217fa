#include "files/results/stored_analysis.hpp"

#include "files/results/stored_bodies.hpp"
#include "physics/fields/near_field.hpp"

namespace ninefold {
namespace {

/// Each figure with the name of its dataset. Format version 1 has the first eleven.
constexpr std::size_t figure_count = 19, version_1_figures = 11;
std::array<std::pair<const char*, double*>, figure_count> named(Figures& figures) {
  Beam& beam = figures.beam;
  return {{{"accepted_w", &figures.accepted_w},
           {"radiated_w", &figures.radiated_w},
           {"efficiency", &figures.efficiency},
           {"back_intensity_w_sr", &figures.back_intensity},
           {"peak_intensity_w_sr", &beam.intensity},
           {"peak_theta_deg", &beam.theta_deg},
           {"peak_phi_deg", &beam.phi_deg},
           {"beam_width_theta_deg", &beam.width_theta_deg},
           {"beam_width_phi_deg", &beam.width_phi_deg},
           {"side_lobe_level_db", &beam.side_lobe_db},
           {"front_to_back_db", &beam.front_to_back_db},
           {"beam_width_narrowest_deg", &beam.narrowest.width_deg},
           {"narrowest_plane_deg", &beam.narrowest.plane_deg},
           {"beam_width_widest_deg", &beam.widest.width_deg},
           {"widest_plane_deg", &beam.widest.plane_deg},
           {"surface_wave_w", &figures.losses.surface_waves_w},
           {"dielectric_loss_w", &figures.losses.dielectric_w},
           {"metal_loss_w", &figures.losses.metal_w},
           {"load_loss_w", &figures.losses.loads_w}}};
}

const char* figure_name(std::size_t figure) {
  Figures any;
  return named(any)[figure].first;
}

h5::Shape shape_of(Index rows, const AngleGrid& angles) {
  return {rows, std::ssize(angles.theta_deg), std::ssize(angles.phi_deg)};
}

}  // namespace

void FieldWriter::write(Index first_row, const FarFields& fields, Index first_direction) const {
  theta.write(first_row, fields.theta, first_direction);
  phi.write(first_row, fields.phi, first_direction);
}

AnalysisWriter::AnalysisWriter(h5::Group group, const Request& request, Index ports)
    : group_(std::move(group)),
      scans_(group_.add_group("scans")),
      request_(&request),
      incident_(
          group_.add("incident", h5::Type::complex128, {std::ssize(request.excitations), ports})),
      reflected_(group_.add("reflected", h5::Type::complex128, incident_.shape())),
      fields_(group_.add_group("far_field"),
              shape_of(incident_.shape()[0], request.far_field.angles)),
      uv_fields_(group_.add_group("uv_far_field"),
                 {incident_.shape()[0], std::ssize(request.far_field.uv.points())}) {
  if (request.near_fields.empty()) return;
  const h5::Group near = group_.add_group("near_fields");
  for (const FieldPoints& field : request.near_fields) {
    near_fields_.push_back(near.add(std::to_string(near_fields_.size()), h5::Type::complex128,
                                    {incident_.shape()[0], std::ssize(field.points), field_parts}));
  }
}

void AnalysisWriter::add_near_fields(Index first, ConstMatrixView fields) const {
  for (Index col = 0; const h5::Dataset& own : near_fields_) {
    own.write(first, fields.columns(col, own.row_size()));
    col += own.row_size();
  }
}

void AnalysisWriter::add_waves(Index first, ConstMatrixView incident,
                               ConstMatrixView reflected) const {
  incident_.write(first, incident);
  reflected_.write(first, reflected);
}

void AnalysisWriter::add_figures(std::vector<Figures> figures) const {
  std::vector<double> values(figures.size());
  for (std::size_t figure = 0; figure < figure_count; ++figure) {
    for (std::size_t row = 0; row < values.size(); ++row)
      values[row] = *named(figures[row])[figure].second;
    group_.put(figure_name(figure), values);
  }
  std::vector<const Losses*> losses(figures.size());
  std::ranges::transform(figures, losses.begin(), [](const Figures& own) { return &own.losses; });
  store_body_losses(group_, losses);
}

FieldWriter AnalysisWriter::add_element_patterns(h5::Type precision) const {
  return {group_.add_group("element_patterns"),
          shape_of(incident_.row_size(), request_->far_field.angles), precision};
}

void AnalysisWriter::add_scan(Index scan, const FarFields& fields) const {
  FieldWriter(scans_.add_group(std::to_string(scan)), shape_of(1, request_->scans[scan].angles))
      .write(0, fields);
}

std::vector<Figures> StoredAnalysis::figures() const {
  std::vector<Figures> result(group_.dataset("incident").shape()[0]);
  for (std::size_t figure = 0; figure < figure_count; ++figure) {
    if (figure >= version_1_figures && !group_.has(figure_name(figure))) continue;
    const auto values = group_.get<double>(figure_name(figure), std::ssize(result));
    for (std::size_t row = 0; row < values.size(); ++row)
      *named(result[row])[figure].second = values[row];
  }
  std::vector<Losses*> losses(result.size());
  std::ranges::transform(result, losses.begin(), [](Figures& own) { return &own.losses; });
  load_body_losses(group_, losses);
  return result;
}

Matrix StoredAnalysis::waves(const std::string& name, std::span<const Index> excitations) const {
  const h5::Dataset all = group_.dataset(name);
  Matrix result(std::ssize(excitations), all.row_size());
  for (Index row = 0; row < result.rows(); ++row)
    copy(all.read(excitations[row], 1).view(), result.view().rows_from(row, 1));
  return result;
}

Matrix StoredAnalysis::near_field(Index number, Index excitation, const FieldPoints& asked) const {
  return group_
      .dataset("near_fields/" + std::to_string(number), -1, field_parts * std::ssize(asked.points))
      .read(excitation, 1);
}

FarFields StoredAnalysis::fields(const std::string& name, Index row) const {
  const h5::Dataset theta = group_.dataset(name + "/e_theta");
  return {theta.read(row, 1), group_.dataset(name + "/e_phi", -1, theta.row_size()).read(row, 1)};
}

}  // namespace ninefold
