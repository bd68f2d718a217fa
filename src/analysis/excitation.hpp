#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "analysis/taper.hpp"
#include "physics/radiation.hpp"

/// The ways to drive an array. Each `where` is the start of an error message about that item.
namespace ninefold {

/// Which ports form a beam, and with what amplitudes.
struct Aperture {
  Taper taper;
  std::optional<std::string> array;  ///< by name; all arrays otherwise
  /// One of each cell's ports, by number from 1 or by name; all of them otherwise.
  std::variant<std::monostate, int, std::string> cell_port;
};

struct SinglePort {
  Index number = 1;  ///< from 1
};

struct Steering {
  Direction towards;
  Aperture aperture;
};

/// The incident wave of every port, to any scale.
struct Weights {
  std::vector<Complex> values;
};

/// 1 V/m at the origin, arriving from a direction.
struct PlaneWave {
  Direction from;
  Complex e_theta = 1, e_phi = 0;
};

struct Excitation {
  std::string where, name;
  std::variant<SinglePort, Steering, Weights, PlaneWave> source;
  bool currents = false;  ///< write its surface currents
};

/// Every pair of a theta and a phi, with phi running fastest.
struct AngleGrid {
  std::vector<double> theta_deg, phi_deg;

  [[nodiscard]] Index size() const { return std::ssize(theta_deg) * std::ssize(phi_deg); }
  [[nodiscard]] double theta_at(Index i) const { return theta_deg[i / std::ssize(phi_deg)]; }
  [[nodiscard]] double phi_at(Index i) const { return phi_deg[i % std::ssize(phi_deg)]; }
  [[nodiscard]] std::vector<Direction> directions() const;
};

/// Every pair of a u = sin(theta) cos(phi) and a v = sin(theta) sin(phi) that is a direction of the
/// upper half space, with v running fastest.
struct UvGrid {
  std::vector<double> u, v;

  [[nodiscard]] std::vector<std::array<double, 2>> points() const;
  [[nodiscard]] std::vector<Direction> directions() const;
};

/// A beam steered to each direction in turn.
struct Scan {
  std::string where, name;
  AngleGrid angles;
  Aperture aperture;
  bool all_ports = false;  ///< write the active reflection of every port
};

/// The weights of one aperture for any direction.
class Beamformer {
 public:
  /// Throws InputError, starting with `where`, if the aperture holds no port.
  Beamformer(const Aperture& aperture, const std::vector<Gap>& ports,
             const std::vector<std::string>& array_names, const std::string& where);

  /// Incident waves [sqrt(W)] with 1 W in all: a row for each direction, a column for each port.
  [[nodiscard]] Matrix waves(double frequency_hz, std::span<const Direction> towards) const;

  /// The driven port nearest the middle of the aperture, from 0.
  [[nodiscard]] Index central_port() const;

 private:
  std::vector<Vec3> positions_;
  std::vector<double> amplitudes_;
};

/// Incident waves [sqrt(W)] with 1 W in all: a row for each excitation, a column for each port. A
/// plane wave's row is zero. Throws InputError for an unknown port or array, or too few or too many
/// weights.
[[nodiscard]] Matrix incident_waves(std::span<const Excitation> excitations,
                                    const std::vector<Gap>& ports,
                                    const std::vector<std::string>& array_names,
                                    double frequency_hz);

}  // namespace ninefold
