#pragma once

#include <functional>
#include <optional>
#include <span>

#include "analysis/radiating_modes.hpp"
#include "analysis/sphere_pattern.hpp"
#include "core/batches.hpp"

namespace ninefold {

/// A matrix with a row for each port, driven alone with 1 W. It is too large to hold at once.
struct PortRows {
  Index row_size = 0;
  /// Some rows, or their transpose. Empty if the matrix was not kept.
  std::function<Matrix(Index first_port, Index count, Op op)> get;
};

/// What is kept of the ports at one frequency. The structure must outlive this.
struct PortSolutions {
  const Structure* structure;
  double frequency_hz;
  std::optional<RadiatingModes> modes;
  PortRows currents, amplitudes;  ///< the amplitudes are those of the modes
};

/// The currents and far fields of any incident waves [sqrt(W)], as sums over the ports. Waves have
/// a row for each excitation. Throws InputError where what it needs of the ports was not kept.
class Superposition {
 public:
  /// Its buffers together keep within about `spare_bytes`.
  Superposition(PortSolutions ports, double spare_bytes);

  [[nodiscard]] const Structure& structure() const { return *ports_.structure; }
  [[nodiscard]] double frequency_hz() const { return ports_.frequency_hz; }
  /// About the size of its largest buffers.
  [[nodiscard]] double work_bytes() const { return work_bytes_; }

  [[nodiscard]] bool has_currents() const { return ports_.currents.get != nullptr; }
  [[nodiscard]] Matrix currents(ConstMatrixView waves) const { return sum(ports_.currents, waves); }
  [[nodiscard]] FarFields far_fields(ConstMatrixView waves,
                                     std::span<const Direction> directions) const;
  /// [W] over the whole sphere; undefined where there are no `sphere_samples`.
  [[nodiscard]] std::vector<double> radiated_power(ConstMatrixView waves) const;

  /// A far field is linear in its sources: mode amplitudes where there are modes, else currents.
  [[nodiscard]] Matrix sources_of_waves(ConstMatrixView waves) const {
    return sum(source_rows(), waves);
  }
  [[nodiscard]] Matrix sources_of_currents(ConstMatrixView currents) const;
  [[nodiscard]] FarFields radiate(ConstMatrixView sources,
                                  std::span<const Direction> directions) const;

  /// [W] past the edge of the metal, for each row of sources.
  [[nodiscard]] std::vector<double> surface_wave_power(ConstMatrixView sources) const;

  /// The directions that resolve a whole pattern; 0 for arrays that are too large for that.
  [[nodiscard]] Index sphere_samples() const;
  /// Visits the whole pattern of each row of sources, on any thread, if there are `sphere_samples`.
  void visit_spheres(ConstMatrixView sources,
                     const std::function<void(Index row, const SpherePattern&)>& visit) const;

  /// The embedded pattern of every port, in blocks whose directions are a multiple of `step`.
  using PatternBlock =
      std::function<void(Index first_port, Index first_direction, const FarFields&)>;
  void port_patterns(std::span<const Direction> directions, Index step,
                     const PatternBlock& receive) const;

 private:
  using Radiator = std::function<FarFields(ConstMatrixView sources)>;
  [[nodiscard]] Radiator radiator(std::span<const Direction> directions) const;
  [[nodiscard]] Index directions_at_once() const;
  [[nodiscard]] Index waves_at_once(Index directions) const;
  [[nodiscard]] const PortRows& source_rows() const {
    return ports_.modes ? ports_.amplitudes : ports_.currents;
  }
  [[nodiscard]] Matrix sum(const PortRows& rows, ConstMatrixView waves) const;

  PortSolutions ports_;
  SphereGrid grid_;
  double work_bytes_;
};

}  // namespace ninefold
