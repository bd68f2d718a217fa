#include "analysis/response.hpp"

#include "analysis/body_losses.hpp"
#include "analysis/losses.hpp"
#include "core/progress.hpp"

namespace ninefold {
Direction aim_of(const Excitation& excitation) {
  if (const auto* steering = std::get_if<Steering>(&excitation.source)) return steering->towards;
  if (const auto* wave = std::get_if<PlaneWave>(&excitation.source)) return wave->from;
  return {};
}

Responses respond(const Superposition& solution, const Matrix& s,
                  std::span<const Excitation> excitations,
                  const std::vector<std::string>& array_names, Matrix currents,
                  const BodyLosses* bodies) {
  const Structure& structure = solution.structure();
  const double frequency_hz = solution.frequency_hz();
  const Index count = std::ssize(excitations);
  Responses result{
      .incident = incident_waves(excitations, structure.ports, array_names, frequency_hz),
      .losses = std::vector(
          count, Losses{.metal_w = has_lossless_metal(structure, frequency_hz) ? 0 : undefined,
                        .loads_w = has_lossless_loads(structure) ? 0 : undefined,
                        .bodies_w = std::vector(structure.stack.bodies.size(), undefined)}),
      .extinction_w = std::vector(count, undefined)};
  result.reflected = reflected_waves(s, result.incident);
  if (currents.rows() == 0 && solution.has_currents())
    currents = solution.currents(result.incident);
  if (currents.rows() == 0) {
    result.sources = solution.sources_of_waves(result.incident);
  } else {
    const std::vector<double> metal_w = metal_loss(structure, frequency_hz, currents),
                              loads_w = load_loss(structure, frequency_hz, currents);
    bodies->find(currents, result.losses);
    const Matrix received = received_waves(structure.ports, currents);
    for (Index row = 0; row < count; ++row) {
      result.losses[row].metal_w = metal_w[row];
      result.losses[row].loads_w = loads_w[row];
      const auto* wave = std::get_if<PlaneWave>(&excitations[row].source);
      if (wave == nullptr) continue;
      copy(received.view().rows_from(row, 1), result.reflected.view().rows_from(row, 1));
      if (structure.stack.bodies.empty()) continue;
      result.extinction_w[row] =
          delivered_power(plane_wave_voltages(structure, frequency_hz, std::vector{*wave}),
                          currents.view().rows_from(row, 1))[0];
    }
    result.sources = solution.sources_of_currents(currents);
  }
  return result;
}

std::vector<Figures> find_figures(const Superposition& solution,
                                  std::span<const Excitation> excitations,
                                  const Responses& responses) {
  const std::vector<double> guided_w = solution.surface_wave_power(responses.sources);
  const Stack& stack = solution.structure().stack;
  const bool absorbs = !stack.is_lossless() || !stack.bodies.empty();
  std::vector<Figures> result(excitations.size());
  solution.visit_spheres(responses.sources, [&](Index row, const SpherePattern& pattern) {
    result[row].radiated_w = pattern.radiated_power();
    result[row].beam = find_beam(pattern, aim_of(excitations[row]));
  });
  for (Index row = 0; row < std::ssize(result); ++row) {
    Figures& figures = result[row];
    figures.losses = responses.losses[row];
    figures.losses.surface_waves_w = guided_w[row];
    figures.losses.dielectric_w = 0;
    if (const auto* wave = std::get_if<PlaneWave>(&excitations[row].source)) {
      const FarFields back =
          solution.radiate(responses.sources.view().rows_from(row, 1), {&wave->from, 1});
      figures.back_intensity = radiation_intensity(back.theta(0, 0), back.phi(0, 0));
      if (absorbs) {
        figures.losses.close(responses.extinction_w[row] - figures.radiated_w -
                             wave_power(responses.reflected, row));
      }
      continue;
    }
    figures.accepted_w = 1 - wave_power(responses.reflected, row);
    if (absorbs) figures.losses.close(figures.accepted_w - figures.radiated_w);
    const double lost_w = figures.losses.total_w();
    if (solution.sphere_samples() == 0) figures.radiated_w = figures.accepted_w - lost_w;
    // The form with the dissipated power stays accurate where almost all power is reflected.
    figures.efficiency = std::isnan(lost_w) ? std::min(figures.radiated_w / figures.accepted_w, 1.0)
                                            : figures.radiated_w / (figures.radiated_w + lost_w);
  }
  return result;
}

void integrate_radiation(const Superposition& solution, std::vector<Powers>& of_ports) {
  if (solution.sphere_samples() == 0) return;
  Matrix alone(std::ssize(of_ports), std::ssize(of_ports));
  for (Index port = 0; port < alone.rows(); ++port) alone(port, port) = 1;
  for (Index port = 0; const double power_w : solution.radiated_power(alone))
    of_ports[port++].radiated_w = power_w;
}

std::vector<Powers> powers_in_phase(const Superposition& solution, const Matrix& s) {
  Matrix incident(1, s.cols());
  std::fill_n(incident.data(), s.cols(), 1);
  const Matrix reflected = reflected_waves(s, incident);
  const double ratio = solution.radiated_power(incident)[0] / (s.cols() - wave_power(reflected, 0));
  std::vector<Powers> powers(s.cols());
  for (Index port = 0; port < s.cols(); ++port) {
    const double accepted_w = 1 - std::norm(reflected(0, port));
    powers[port] = {(std::isfinite(ratio) ? ratio : 1) * accepted_w, accepted_w, 1};
  }
  return powers;
}

FarFields scan_fields(const Superposition& solution, const Beamformer& beamformer,
                      std::span<const Direction> directions, Observer& observer) {
  // Weighting the ports' fields costs ports x directions; a pattern for each beam would cost the
  // square of the directions.
  const Index count = std::ssize(directions), ports = std::ssize(solution.structure().ports);
  FarFields sum{{1, count}, {1, count}};
  Progress progress(observer, "Scan", ports * count);
  for_batches(count, rows_within(solution.work_bytes() / 2, ports), [&](Index first, Index size) {
    const auto some = directions.subspan(first, size);
    const Matrix waves = beamformer.waves(solution.frequency_hz(), some);
    solution.port_patterns(some, 1, [&](Index first_port, Index offset, const FarFields& fields) {
      for (Index col = 0; col < fields.theta.cols(); ++col) {
        for (Index row = 0; row < fields.theta.rows(); ++row) {
          const Complex wave = waves(offset + col, first_port + row);
          sum.theta(0, first + offset + col) += wave * fields.theta(row, col);
          sum.phi(0, first + offset + col) += wave * fields.phi(row, col);
        }
      }
      progress.advance(fields.theta.size());
    });
  });
  progress.finish();
  return sum;
}

ScanPoint ScanPoint::of(const std::vector<Gap>& ports, ConstMatrixView incident,
                        ConstMatrixView reflected, Index row, Index central_port,
                        double intensity) {
  const double reflected_w = wave_power(reflected, row);
  ScanPoint point{.ports = active_ports(ports, incident, reflected, row),
                  .central_port = central_port,
                  .worst_port = central_port,
                  .tarc = std::sqrt(reflected_w),
                  .tarc_db = decibels(reflected_w),
                  .gain_dbi = ninefold::gain_dbi(intensity, 1 - reflected_w),
                  .realized_gain_dbi = ninefold::gain_dbi(intensity, 1)};
  const auto level = [&](Index port) { return std::norm(point.ports[port].reflection); };
  for (Index port = 0; port < std::ssize(ports); ++port) {
    if (level(port) > level(point.worst_port)) point.worst_port = port;
  }
  return point;
}

void visit_scan(const Scan& scan, const Beamformer& beamformer, const std::vector<Gap>& ports,
                double frequency_hz, const Matrix& s, const FarFields& fields,
                std::span<const Index> indices,
                const std::function<void(Index, const ScanPoint&)>& visit) {
  const Index central = beamformer.central_port();
  for_batches(std::ssize(indices), rows_within(4e6, s.cols()), [&](Index first, Index size) {
    std::vector<Direction> directions(size);
    for (Index row = 0; row < size; ++row)
      directions[row] = scan.angles.direction(indices[first + row]);
    const Matrix incident = beamformer.waves(frequency_hz, directions),
                 reflected = reflected_waves(s, incident);
    for (Index row = 0; row < size; ++row) {
      const Index i = indices[first + row];
      const double intensity = fields.theta.size() == 0
                                   ? undefined
                                   : radiation_intensity(fields.theta(0, i), fields.phi(0, i));
      visit(i, ScanPoint::of(ports, incident, reflected, row, central, intensity));
    }
  });
}

}  // namespace ninefold
