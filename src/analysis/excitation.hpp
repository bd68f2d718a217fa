#pragma once

#include <span>

#include "case/request.hpp"
#include "physics/radiation.hpp"

/// The waves that a request's excitations send into the ports.
namespace ninefold {

/// The weights of one aperture for any direction. For a polarization, like ports form a group:
/// those of one array and one place in the cell. Each group is steered as a beam of its own, and
/// those beams are added with complex shares.
class Beamformer {
 public:
  /// Throws InputError, starting with `where`, if the aperture holds no port.
  Beamformer(const Aperture& aperture, const std::vector<Gap>& ports,
             const std::vector<std::string>& array_names, const std::string& where);

  /// Incident waves [sqrt(W)] with 1 W in all: a row for each direction, a column for each port.
  [[nodiscard]] Matrix waves(double frequency_hz, std::span<const Direction> towards) const;

  [[nodiscard]] Index group_count() const { return group_count_; }
  /// The waves of each group alone, with 1 W: a row for each.
  [[nodiscard]] Matrix group_waves(double frequency_hz, Direction towards) const;
  /// The shares, as the aperture's function gives them, from the field of each group (rows) in
  /// each direction. Of all that leave no cross-polar field, they give the most co-polar one.
  [[nodiscard]] Matrix shares(const FarFields& fields, std::span<const Direction> towards) const;

  /// The driven port nearest the middle of the aperture, from 0.
  [[nodiscard]] Index central_port() const;

 private:
  void form_groups(const std::vector<Gap>& ports, const std::string& where);
  [[nodiscard]] Complex steered(Index port, Vec3 wave_vector) const;

  Aperture aperture_;
  std::vector<Vec3> positions_;
  std::vector<double> amplitudes_;  ///< each group has 1 W
  std::vector<Index> groups_;
  Index group_count_ = 1;
};

/// Incident waves [sqrt(W)] with 1 W in all: a row for each excitation, a column for each port. A
/// plane wave's row is zero. Throws InputError for an unknown port or array, or too few or too many
/// weights.
[[nodiscard]] Matrix incident_waves(std::span<const Excitation> excitations,
                                    const std::vector<Gap>& ports,
                                    const std::vector<std::string>& array_names,
                                    double frequency_hz);

/// Throws InputError for what only the assembled arrays show: an unknown port or array, weights of
/// the wrong length, or nothing to solve for.
void check_request(const Request& request, const std::vector<Gap>& ports,
                   const std::vector<std::string>& array_names, const std::string& case_name);

/// A request with no excitation gets one, so that every run has a pattern and currents to show: all
/// ports in phase, or else a beam `steered` to theta = 0, or with no port a plane wave.
void add_default_excitation(Request& request, Index ports, bool steered = false);

/// The amplitudes of `count` equally spaced elements, to any scale.
[[nodiscard]] std::vector<double> taper_amplitudes(const Taper& taper, int count);

/// The voltages of these waves, a row for each.
[[nodiscard]] Matrix plane_wave_voltages(const Structure& structure, double frequency_hz,
                                         const std::vector<PlaneWave>& waves);

}  // namespace ninefold
