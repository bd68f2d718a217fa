#include "analysis/excitation.hpp"

#include <fmt/format.h>

#include <limits>
#include <map>

#include "analysis/figures.hpp"
#include "core/text.hpp"
#include "ninefold/errors.hpp"
#include "physics/radiation.hpp"

namespace ninefold {
namespace {

/// Scales amplitudes to a sum of squares of 1.
template <class T>
void normalise(std::vector<T>& values) {
  double largest = 0, power = 0;
  for (const T& value : values) largest = std::max(largest, std::abs(value));
  for (T& value : values) power += std::norm(value /= largest);
  for (T& value : values) value /= std::sqrt(power);
}

bool belongs(const Gap& port, const Aperture& aperture, const std::vector<std::string>& arrays) {
  if (aperture.array && arrays[port.array] != *aperture.array) return false;
  if (const auto* number = std::get_if<int>(&aperture.cell_port)) return port.index + 1 == *number;
  if (const auto* name = std::get_if<std::string>(&aperture.cell_port)) return port.name == *name;
  return true;
}

void require_array(const std::string& name, const std::vector<std::string>& array_names,
                   const std::string& where) {
  if (std::ranges::find(array_names, name) != array_names.end()) return;
  std::vector<std::string> quoted(array_names.size());
  std::ranges::transform(array_names, quoted.begin(), in_quotes);
  throw InputError(
      where, fmt::format("there is no array named {}. Use {}.", in_quotes(name),
                         listed(std::vector<std::string_view>(quoted.begin(), quoted.end()))));
}

void require_port(Index number, Index ports, const std::string& where) {
  if (number <= ports) return;
  throw InputError(where, fmt::format("there is no port {}: the case has {}, numbered from 1. "
                                      "`ninefold check` says where they are.",
                                      number, counted(ports, "port")));
}

std::vector<Complex> port_waves(const Excitation& excitation, Index ports) {
  if (const auto* port = std::get_if<SinglePort>(&excitation.source)) {
    require_port(port->number, ports, excitation.where);
    std::vector<Complex> waves(ports);
    waves[port->number - 1] = 1;
    return waves;
  }
  std::vector<Complex> waves = std::get<Weights>(excitation.source).values;
  if (std::ssize(waves) != ports) {
    throw InputError(excitation.where,
                     fmt::format("the table has {} of weights, and the case has {}. Give one row "
                                 "for each port, with 0 for a port that is not driven.",
                                 counted(std::ssize(waves), "row"), counted(ports, "port")));
  }
  normalise(waves);
  return waves;
}

}  // namespace

Beamformer::Beamformer(const Aperture& aperture, const std::vector<Gap>& ports,
                       const std::vector<std::string>& array_names, const std::string& where)
    : aperture_(aperture), amplitudes_(ports.size()), groups_(ports.size()) {
  if (aperture.array) require_array(*aperture.array, array_names, where);
  std::map<int, std::vector<Index>> driven;  // by array
  for (Index port = 0; port < std::ssize(ports); ++port) {
    positions_.push_back(ports[port].position);
    if (belongs(ports[port], aperture, array_names)) driven[ports[port].array].push_back(port);
  }
  if (driven.empty()) {
    throw InputError(where, aperture.cell_port.index() == 0
                                ? "there is no numbered port to steer. Add an [[array.port]]."
                                : "no cell has a numbered port that matches cell_port. Give the "
                                  "name of a port, or its place in the cell, from 1.");
  }
  // Each array has its own taper, over the rectangle of its driven cells.
  for (const auto& [array, members] : driven) {
    for (const Index port : members) amplitudes_[port] = 1;
    for (const int axis : {0, 1}) {
      const auto cell = [&](Index port) { return ports[port].cell[axis]; };
      const auto [low, high] = std::ranges::minmax(members, {}, cell);
      const std::vector<double> taper =
          taper_amplitudes(aperture.taper, cell(high) - cell(low) + 1);
      const double peak = std::ranges::max(taper);
      for (const Index port : members) amplitudes_[port] *= taper[cell(port) - cell(low)] / peak;
    }
  }
  for (const Index number : aperture.failed) {
    require_port(number, std::ssize(ports), where);
    amplitudes_[number - 1] = 0;
  }
  if (std::ranges::count(amplitudes_, 0) == std::ssize(ports))
    throw InputError(where, "every port of this beam has failed. Take some out of failed.");
  normalise(amplitudes_);
  if (aperture.polarization) form_groups(ports, where);
}

void Beamformer::form_groups(const std::vector<Gap>& ports, const std::string& where) {
  const int period = aperture_.polarization->is_sequential ? 2 : 1;
  std::map<std::array<int, 4>, std::vector<Index>> members;
  for (Index i = 0; i < std::ssize(ports); ++i) {
    const Gap& port = ports[i];
    if (amplitudes_[i] != 0)
      members[{port.array, port.index, port.cell.y % period, port.cell.x % period}].push_back(i);
  }
  if (members.size() == 1) {
    throw InputError(
        where,
        "a beam's polarization is set by mixing two ports of each cell, and only one is driven. "
        R"(Give the element polarization = "dual", or remove polarization or cell_port.)");
  }
  group_count_ = 0;
  for (const auto& [key, own] : members) {
    double power_w = 0;
    for (const Index port : own) power_w += square(amplitudes_[port]);
    for (const Index port : own) {
      amplitudes_[port] /= std::sqrt(power_w);
      groups_[port] = group_count_;
    }
    ++group_count_;
  }
}

Complex Beamformer::steered(Index port, Vec3 wave_vector) const {
  const double phase = -dot(wave_vector, positions_[port]),
               step = std::ldexp(2 * pi, -aperture_.phase_bits);
  // Rounding must not choose between two states that are equally near.
  return amplitudes_[port] * std::polar(1.0, aperture_.phase_bits == 0
                                                 ? phase
                                                 : step * std::floor(phase / step + 0.5 + 1e-9));
}

Matrix Beamformer::waves(double frequency_hz, std::span<const Direction> towards) const {
  Matrix result(std::ssize(towards), std::ssize(positions_));
  const Matrix known = aperture_.shares ? aperture_.shares(frequency_hz, towards) : Matrix();
  for (Index row = 0; row < result.rows(); ++row) {
    const Vec3 k = wavenumber(frequency_hz) * towards[row].radial();
    for (Index port = 0; port < result.cols(); ++port)
      result(row, port) = steered(port, k) * (aperture_.shares ? known(row, groups_[port])
                                                               : 1 / std::sqrt(group_count_));
  }
  return result;
}

Matrix Beamformer::group_waves(double frequency_hz, Direction towards) const {
  Matrix result(group_count_, std::ssize(positions_));
  const Vec3 k = wavenumber(frequency_hz) * towards.radial();
  for (Index port = 0; port < result.cols(); ++port) result(groups_[port], port) = steered(port, k);
  return result;
}

Matrix Beamformer::shares(const FarFields& fields, std::span<const Direction> towards) const {
  const BeamPolarization& wanted = aperture_.polarization.value();
  Matrix result(std::ssize(towards), group_count_);
  for (Index d = 0; d < result.rows(); ++d) {
    std::vector<Complex> co, cross;
    Complex overlap = 0;
    double co_power = 0, cross_power = 0;
    for (Index group = 0; group < group_count_; ++group) {
      const auto [first, second] = ludwig3(fields.theta(group, d), fields.phi(group, d),
                                           wanted.is_ludwig ? towards[d].phi_rad : 0);
      co.push_back(std::conj(wanted.first) * first + std::conj(wanted.second) * second);
      cross.push_back(wanted.first * second - wanted.second * first);
      overlap += cross.back() * std::conj(co.back());
      co_power += std::norm(co.back());
      cross_power += std::norm(cross.back());
    }
    // Groups that radiate alike cannot cancel the one part without the other.
    const bool can_cancel =
        cross_power > 1e-12 * co_power && std::norm(overlap) < (1 - 1e-6) * co_power * cross_power;
    std::vector<Complex> own(group_count_, 1);
    for (Index group = 0; co_power > 0 && group < group_count_; ++group)
      own[group] =
          std::conj(co[group]) - (can_cancel ? overlap / cross_power * std::conj(cross[group]) : 0);
    normalise(own);
    // The first group of some strength has the phase 0.
    const Complex first = *std::ranges::find_if(
        own, [&](Complex share) { return std::norm(share) > 0.01 / group_count_; });
    for (Index group = 0; group < group_count_; ++group)
      result(d, group) = own[group] * std::abs(first) / first;
  }
  return result;
}

Index Beamformer::central_port() const {
  Bounds bounds;
  for (Index port = 0; port < std::ssize(positions_); ++port) {
    if (amplitudes_[port] != 0) bounds.add(positions_[port]);
  }
  Index nearest = 0;
  double least = std::numeric_limits<double>::infinity();
  for (Index port = 0; port < std::ssize(positions_); ++port) {
    const double distance = norm(positions_[port] - bounds.centre());
    if (amplitudes_[port] != 0 && distance < least * (1 - 1e-6)) {
      nearest = port;
      least = distance;
    }
  }
  return nearest;
}

Matrix incident_waves(std::span<const Excitation> excitations, const std::vector<Gap>& ports,
                      const std::vector<std::string>& array_names, double frequency_hz) {
  Matrix result(std::ssize(excitations), std::ssize(ports));
  for (Index row = 0; row < result.rows(); ++row) {
    const Excitation& excitation = excitations[row];
    if (const auto* steering = std::get_if<Steering>(&excitation.source)) {
      const Matrix waves = Beamformer(steering->aperture, ports, array_names, excitation.where)
                               .waves(frequency_hz, {&steering->towards, 1});
      copy(waves.view(), result.view().block(row, 0, 1, result.cols()));
    } else if (!excitation.is_plane_wave()) {
      const std::vector<Complex> waves = port_waves(excitation, result.cols());
      for (Index port = 0; port < result.cols(); ++port) result(row, port) = waves[port];
    }
  }
  return result;
}

void check_request(const Request& request, const std::vector<Gap>& ports,
                   const std::vector<std::string>& array_names, const std::string& case_name) {
  for (const Excitation& excitation : request.excitations) {
    (void)incident_waves({&excitation, 1}, ports, array_names, 0);
  }
  for (const Scan& scan : request.scans)
    (void)Beamformer(scan.aperture, ports, array_names, scan.where);
  if (!ports.empty()) return;
  if (request.excitations.empty() && request.monostatic.size() == 0) {
    throw InputError(case_name,
                     "nothing drives a current: there is no numbered port and no plane wave. Add "
                     "an [[array.port]], an [[excitation]] with plane_wave, or [monostatic].");
  }
  if (request.frequencies.sweep_tolerance) {
    throw InputError(case_name + ": frequency.sweep",
                     "an adaptive sweep models S, and this case has no port. Remove the key.");
  }
}

Matrix plane_wave_voltages(const Structure& structure, double frequency_hz,
                           const std::vector<PlaneWave>& waves) {
  Matrix voltages(std::ssize(waves), structure.coefficients());
  for (Index row = 0; const PlaneWave& wave : waves) {
    const Matrix both = plane_wave_voltages(structure, frequency_hz, {&wave.from, 1});
    for (Index col = 0; col < both.cols(); ++col)
      voltages(row, col) = wave.e_theta * both(0, col) + wave.e_phi * both(1, col);
    ++row;
  }
  return voltages;
}

void add_default_excitation(Request& request, Index ports, bool steered) {
  if (!request.excitations.empty()) return;
  Excitation drive{.name = "broadside", .source = Weights{std::vector<Complex>(ports, 1)}};
  if (steered) drive.source = Steering{};
  if (ports == 0)
    drive = {.name = "plane_wave", .source = PlaneWave{request.monostatic.direction(0)}};
  request.excitations.push_back(std::move(drive));
}

}  // namespace ninefold
