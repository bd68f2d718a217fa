#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "core/geometry.hpp"
#include "core/matrix.hpp"

/// The ways to drive an array, and grids of directions. Each `where` is the start of an error
/// message about that item.
namespace ninefold {

struct Taper {
  enum class Type { uniform, cosine, taylor, chebyshev };
  Type type = Type::uniform;
  double side_lobe_db = 30;  ///< below the main lobe, for Taylor and Chebyshev
  int nbar = 4;              ///< Taylor: one more than the side lobes at that level
  double exponent = 1;       ///< of the cosine
};

/// The field that a beam is to have in its own direction, as a unit vector.
struct BeamPolarization {
  Complex first = 1, second = 0;  ///< along theta and phi
  bool is_ludwig = false;         ///< or along x and y, by Ludwig's third definition
  /// The four cells of each 2 by 2 block are driven apart, as sequentially rotated elements need.
  bool is_sequential = false;
};

/// Which ports form a beam, and with what amplitudes.
struct Aperture {
  Taper taper;
  std::optional<std::string> array;  ///< by name; all arrays otherwise
  /// One of each cell's ports, by number from 1 or by name; all of them otherwise.
  std::variant<std::monostate, int, std::string> cell_port;
  int phase_bits = 0;         ///< of each port's phase shifter; 0 for any phase
  std::vector<Index> failed;  ///< ports, from 1, that are terminated and not driven
  std::optional<BeamPolarization> polarization;
  /// For a polarization, once the patterns are known: the share of each group of ports (columns) at
  /// a frequency [Hz], in each direction (rows). See Beamformer.
  std::function<Matrix(double, std::span<const Direction>)> shares;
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

  [[nodiscard]] bool is_plane_wave() const { return std::holds_alternative<PlaneWave>(source); }
  /// Whether it is a beam with a set polarization.
  [[nodiscard]] bool is_polarized() const {
    const auto* steering = std::get_if<Steering>(&source);
    return steering != nullptr && steering->aperture.polarization;
  }
};

/// Every pair of a theta and a phi, with phi running fastest.
struct AngleGrid {
  std::vector<double> theta_deg, phi_deg;

  [[nodiscard]] Index size() const { return std::ssize(theta_deg) * std::ssize(phi_deg); }
  [[nodiscard]] double theta_at(Index i) const { return theta_deg[i / std::ssize(phi_deg)]; }
  [[nodiscard]] double phi_at(Index i) const { return phi_deg[i % std::ssize(phi_deg)]; }
  [[nodiscard]] Direction direction(Index i) const {
    return {radians(theta_at(i)), radians(phi_at(i))};
  }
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

}  // namespace ninefold
